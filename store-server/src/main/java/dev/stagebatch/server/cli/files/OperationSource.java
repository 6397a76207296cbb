package dev.stagebatch.server.cli.files;

import dev.stagebatch.internal.batch.Op;
import org.jspecify.annotations.Nullable;

/**
 * The operations of one file. Whatever is wrong with it is a {@link BadFileException} that says
 * where.
 */
public interface OperationSource {
  /** Returns the next operation, or null at the end. */
  @Nullable Op next();

  /** Returns the line, from 1, on which the latest operation starts. */
  int line();
}
