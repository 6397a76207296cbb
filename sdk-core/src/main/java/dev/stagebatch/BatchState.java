package dev.stagebatch;

/** The state of a batch. {@code COMPLETED}, {@code REJECTED} and {@code DISCARDED} are final. */
public enum BatchState {
  /** The batch accepts more parts. Readers do not see its operations yet. */
  NEW,
  /** The batch is submitted. The store will finish it even if the client stops. */
  READY_FOR_PROCESSING,
  /** The whole batch is applied and on disk. */
  COMPLETED,
  /** The batch was not applied, because of a violation, a failed condition or a conflict. */
  REJECTED,
  /** A client or the server cancelled the batch. It was not applied and never will be. */
  DISCARDED
}
