package dev.stagebatch.testkit;

/** What {@link MockStore#failNext} does to one commit request. */
public enum Fault {
  /** The request is processed, and the connection closes in place of the reply. */
  DROP_REPLY,
  /** The connection closes, and the request is not processed. */
  DROP_REQUEST,
  /** The store answers 503, and the request is not processed. */
  UNAVAILABLE,
  /**
   * The batch ends as if what it read had changed. A block runs again; any other call throws {@link
   * dev.stagebatch.TransactionConflictException}. The repeat of a batch that is already decided
   * keeps its outcome, and the fault waits for the next batch.
   */
  CONFLICT
}
