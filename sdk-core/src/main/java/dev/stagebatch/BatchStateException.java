package dev.stagebatch;

/**
 * Thrown when a batch id was already used for other operations, or when the call is not allowed
 * because the batch is submitted, discarded, expired or unknown. The call applied nothing.
 */
public final class BatchStateException extends StoreException {
  private static final long serialVersionUID = 1;

  /** Creates an exception whose message names the batch and its state. */
  public BatchStateException(String message) {
    super(message);
  }
}
