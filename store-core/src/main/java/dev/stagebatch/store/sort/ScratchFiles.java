package dev.stagebatch.store.sort;

import dev.stagebatch.internal.protocol.ProblemCode;
import dev.stagebatch.internal.protocol.ProblemException;
import java.io.IOException;
import java.nio.channels.ClosedByInterruptException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.StandardOpenOption;

/** Opens temporary files that the operating system removes, even if the process crashes. */
final class ScratchFiles {
  private ScratchFiles() {}

  static FileChannel open() {
    try {
      return FileChannel.open(
          Files.createTempFile("stagebatch-", ".sort"),
          StandardOpenOption.READ,
          StandardOpenOption.WRITE,
          StandardOpenOption.DELETE_ON_CLOSE);
    } catch (IOException e) {
      throw failure(e);
    }
  }

  static ProblemException failure(IOException e) {
    // An embedded store sorts on its callers' threads, and an interrupt closes the file.
    if (e instanceof ClosedByInterruptException) {
      return new ProblemException(
          ProblemCode.UNAVAILABLE, "Sorting was interrupted. Nothing was applied. Try again.", e);
    }
    return new ProblemException(
        ProblemCode.STORAGE_FULL,
        "The server could not sort a large batch or query in its temporary directory, %s. Nothing was applied. Make it writable and free some space there, or choose another with -Djava.io.tmpdir."
            .formatted(System.getProperty("java.io.tmpdir")),
        e);
  }
}
