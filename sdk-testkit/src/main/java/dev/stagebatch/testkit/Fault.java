package dev.stagebatch.testkit;

/** A failure that {@link MockStore#failNext} injects into one commit request. */
public enum Fault {
  /** The store processes the request, and then closes the connection without replying. */
  DROP_REPLY,
  /** The store closes the connection without processing the request. */
  DROP_REQUEST,
  /** The store answers with HTTP 503 without processing the request. */
  UNAVAILABLE,
  /**
   * The store reports a conflict, as if data that the batch depends on had changed. The client
   * reruns a transaction block; any other call throws {@link
   * dev.stagebatch.TransactionConflictException}. A repeat of a finished batch keeps its outcome,
   * and leaves this fault queued for the next batch.
   */
  CONFLICT
}
