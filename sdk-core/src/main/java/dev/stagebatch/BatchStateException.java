package dev.stagebatch;

/**
 * The call does not fit what the store knows about the batch id: it was used for other content, or
 * its batch is submitted, discarded, expired or unknown. This call applied nothing.
 */
public final class BatchStateException extends StoreException {
  private static final long serialVersionUID = 1;

  /** Creates an exception whose message names the batch and its state. */
  public BatchStateException(String message) {
    super(message);
  }
}
