package dev.stagebatch;

/** Where a batch stands. The last three states are final. */
public enum BatchState {
  /** Parts are being appended. Readers see none of them. */
  NEW,
  /** Submitted. The store finishes it, with or without the client. */
  READY_FOR_PROCESSING,
  /** Applied, whole and durably. */
  COMPLETED,
  /** Not applied, because it broke a rule or what it had read had changed. */
  REJECTED,
  /** Not applied, and certain never to be. */
  DISCARDED
}
