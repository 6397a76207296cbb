package dev.stagebatch.compatibility;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** A released commit, and the files that its jar wrote. Never record them again. */
record Release(String commit) {
  static final String ALL = "dev.stagebatch.compatibility.Release#all";

  private static final Path RELEASES = Path.of("releases");

  static List<Release> all() throws IOException {
    return Files.readAllLines(RELEASES.resolve("commits.txt")).stream().map(Release::new).toList();
  }

  Path file(String name) {
    return RELEASES.resolve(toString()).resolve(name);
  }

  @Override
  public String toString() {
    return commit.substring(0, 7);
  }
}
