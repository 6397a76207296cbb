package dev.stagebatch;

import org.jspecify.annotations.Nullable;

/**
 * Thrown when a call to the store fails. Only the subclass {@link OutcomeUnknownException} means
 * that the call may have been applied. With any other {@code StoreException}, nothing was applied.
 */
public class StoreException extends RuntimeException {
  private static final long serialVersionUID = 1;

  /** Creates an exception with no cause. */
  public StoreException(String message) {
    super(message);
  }

  /** Creates an exception with the given cause. */
  public StoreException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
