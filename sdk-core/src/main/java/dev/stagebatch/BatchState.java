package dev.stagebatch;

/** The state of a batch. {@code COMPLETED}, {@code REJECTED} and {@code DISCARDED} are final. */
public enum BatchState {
  /** The batch is still being uploaded in parts. Readers do not see its operations yet. */
  NEW,
  /** The batch is submitted. The store will finish it even if the client stops. */
  READY_FOR_PROCESSING,
  /** The whole batch is applied and on disk. */
  COMPLETED,
  /** The batch was not applied: it broke a rule, conflicted, or failed a require or increment. */
  REJECTED,
  /** A client or the server cancelled the batch. It was not applied and never will be. */
  DISCARDED
}
