package dev.stagebatch;

import org.jspecify.annotations.Nullable;

/** The store gave no answer in time, and it is certain that the call applied nothing. */
public final class StoreUnavailableException extends StoreException {
  private static final long serialVersionUID = 1;

  /** Creates an exception with the last failure, if there was one. */
  public StoreUnavailableException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
