package dev.stagebatch.contract.support;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.json.JsonIn;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** The Chinook sample database, which is not part of the repository. */
public final class Chinook {
  private static final Path FILE = Path.of("../../../shared/data/chinook/chinook.jsonl");

  private Chinook() {}

  /** Returns a write for each row, or skips the test if the data is absent. */
  public static List<Op> read() throws IOException {
    assumeTrue(Files.exists(FILE), "The Chinook data is absent.");
    return Files.readAllLines(FILE).stream().map(line -> JsonIn.parse(line, Op::read)).toList();
  }
}
