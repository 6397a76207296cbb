package dev.stagebatch.store.verify;

import dev.stagebatch.store.layout.DamagedEntryException;
import java.nio.BufferUnderflowException;
import java.util.Optional;
import java.util.function.Supplier;

/** Tells stored bytes that make no sense from a database that does not answer. */
final class DecodeFailures {
  private DecodeFailures() {}

  /** Returns what the decoder returns, or nothing if it has met damaged bytes. */
  static <T> Optional<T> attempt(Supplier<T> decoder) {
    try {
      return Optional.of(decoder.get());
    } catch (DamagedEntryException
        | IllegalArgumentException
        | IndexOutOfBoundsException
        | BufferUnderflowException e) {
      return Optional.empty();
    }
  }
}
