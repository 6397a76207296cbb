package dev.stagebatch;

import org.jspecify.annotations.Nullable;

/**
 * A batch was sent and never answered, so it may or may not be applied. Settle it with {@code
 * client.staged(e.batchId()).discard()}.
 */
public final class OutcomeUnknownException extends StoreException {
  private static final long serialVersionUID = 1;

  /** The id of the batch. */
  private final String batchId;

  /** Creates an exception that says, in a sentence, why the batch's outcome is not known. */
  public OutcomeUnknownException(String batchId, String why, @Nullable Throwable cause) {
    super(
        "The outcome of batch "
            + batchId
            + " is unknown. "
            + why
            + " Settle it with staged(\""
            + batchId
            + "\").discard().",
        cause);
    this.batchId = batchId;
  }

  /** Returns the id to settle. */
  public String batchId() {
    return batchId;
  }
}
