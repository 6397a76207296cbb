package dev.stagebatch;

import org.jspecify.annotations.Nullable;

/** Thrown when the store does not answer in time or its disk is full. Nothing was applied. */
public final class StoreUnavailableException extends StoreException {
  private static final long serialVersionUID = 1;

  /** Creates an exception whose cause is the last failed attempt's exception, if any. */
  public StoreUnavailableException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
