package dev.stagebatch.server.cli;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.nio.file.Files;
import java.nio.file.Path;

/** The Chinook music store as an import file, read in place. */
final class Chinook {
  private Chinook() {}

  /** Returns the file's path, or skips the test where it is absent. */
  static String file() {
    Path file = Path.of("../../shared/data/chinook/chinook.jsonl");
    assumeTrue(Files.exists(file), "The Chinook data is absent.");
    return file.toString();
  }
}
