package dev.stagebatch.server.fuzz;

import dev.stagebatch.server.files.OperationReader;
import java.io.ByteArrayInputStream;

/** Feeds Jazzer's input to the reader of import files. */
public final class ImportTarget {
  private ImportTarget() {}

  public static void fuzzerTestOneInput(byte[] input) {
    try {
      count(input);
    } catch (IllegalArgumentException refusal) {
      if (refusal.getMessage() == null) {
        throw new AssertionError("A refusal must say why.", refusal);
      }
    }
  }

  static int count(byte[] input) {
    OperationReader reader = new OperationReader(new ByteArrayInputStream(input));
    int count = 0;
    while (reader.next() != null) {
      count++;
    }
    return count;
  }
}
