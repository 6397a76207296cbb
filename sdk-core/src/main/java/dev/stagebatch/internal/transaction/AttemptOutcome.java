package dev.stagebatch.internal.transaction;

/** Whether the writes of a transaction attempt were committed. */
public enum AttemptOutcome {
  COMMITTED,
  ROLLED_BACK,
  UNKNOWN
}
