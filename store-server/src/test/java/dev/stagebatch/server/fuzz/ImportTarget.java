package dev.stagebatch.server.fuzz;

import dev.stagebatch.server.cli.records.ImportFile;
import dev.stagebatch.server.cli.records.ImportReader;
import dev.stagebatch.server.cli.records.RecordOptions;
import java.io.ByteArrayInputStream;
import java.util.List;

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
    return count(input, new RecordOptions());
  }

  private static int count(byte[] input, RecordOptions options) {
    try (ImportReader reader =
        new ImportReader(
            List.of(new ImportFile("t")), options, file -> new ByteArrayInputStream(input))) {
      int count = 0;
      while (reader.next() != null) {
        count++;
      }
      return count;
    }
  }
}
