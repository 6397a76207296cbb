package dev.stagebatch.store.verify;

import dev.stagebatch.store.layout.InconsistentEntriesException;
import java.nio.BufferUnderflowException;
import java.util.Optional;
import java.util.function.Supplier;

/** Catches the exceptions that corrupt bytes cause, and lets database failures propagate. */
final class DecodeFailureCatcher {
  private DecodeFailureCatcher() {}

  /** Returns the decoder's result, or empty if the decoder failed on corrupt bytes. */
  static <T> Optional<T> attempt(Supplier<T> decoder) {
    try {
      return Optional.of(decoder.get());
    } catch (InconsistentEntriesException
        | IllegalArgumentException
        | IndexOutOfBoundsException
        | BufferUnderflowException e) {
      return Optional.empty();
    }
  }
}
