package dev.stagebatch.compatibility;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** A released commit, and the files that its jar wrote. Never record them again. */
record Release(String commit) {
  static final String ALL = "dev.stagebatch.compatibility.Release#all";
  static final String SINCE_0_2 = "dev.stagebatch.compatibility.Release#allSince02";

  private static final String COMMIT_OF_0_1 = "fb9e829";
  private static final Path RELEASES = Path.of("releases");

  static List<Release> all() throws IOException {
    return Files.readAllLines(RELEASES.resolve("commits.txt")).stream().map(Release::new).toList();
  }

  static List<Release> allSince02() throws IOException {
    return all().stream().filter(Release::isAtLeast02).toList();
  }

  /** From 0.2.0 on, a release has recorded a RocksDB directory and the store "library". */
  boolean isAtLeast02() {
    return !commit.startsWith(COMMIT_OF_0_1);
  }

  Path file(String name) {
    return RELEASES.resolve(toString()).resolve(name);
  }

  @Override
  public String toString() {
    return commit.substring(0, 7);
  }
}
