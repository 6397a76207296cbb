package dev.stagebatch;

import org.jspecify.annotations.Nullable;

/**
 * Thrown when a batch was sent but no answer arrived, so the batch may have been applied. To find
 * out, call {@code client.staged(e.batchId()).discard()}: the returned state is {@code COMPLETED}
 * if the batch was applied, and any other state guarantees that it never will be.
 */
public final class OutcomeUnknownException extends StoreException {
  private static final long serialVersionUID = 1;

  /** The id of the batch. */
  private final String batchId;

  /** Creates an exception. {@code why} is a full sentence that explains the unknown outcome. */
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

  /** Returns the id of the batch, to pass to {@link MyClient#staged}. */
  public String batchId() {
    return batchId;
  }
}
