package dev.stagebatch.server.cli.files;

import dev.stagebatch.internal.batch.Op;
import org.jspecify.annotations.Nullable;

/** Reads one file's operations. Bad input throws a {@link BadFileException} with its location. */
public interface OperationSource {
  /** Returns the next operation, or null at the end. */
  @Nullable Op next();

  /** Returns the 1-based line on which the last returned operation starts. */
  int line();
}
