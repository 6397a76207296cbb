package dev.stagebatch;

import org.jspecify.annotations.Nullable;

/**
 * A call to the store failed. Every subclass but {@link OutcomeUnknownException} means that the
 * call applied nothing, and so does this class itself.
 */
public class StoreException extends RuntimeException {
  private static final long serialVersionUID = 1;

  /** Creates an exception with no cause. */
  public StoreException(String message) {
    super(message);
  }

  /** Creates an exception with the failure that led to it. */
  public StoreException(String message, @Nullable Throwable cause) {
    super(message, cause);
  }
}
