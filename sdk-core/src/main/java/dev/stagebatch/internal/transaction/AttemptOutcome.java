package dev.stagebatch.internal.transaction;

/** What became of an attempt's writes. */
public enum AttemptOutcome {
  COMMITTED,
  ROLLED_BACK,
  UNKNOWN
}
