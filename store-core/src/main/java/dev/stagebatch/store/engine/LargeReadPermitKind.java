package dev.stagebatch.store.engine;

/** A permit that a read needs to grow past a certain size. Each kind is in limited supply. */
public enum LargeReadPermitKind {
  /** Allows a read to hold megabytes of results in memory. */
  PAGE,
  /** Allows a long scan, and includes a {@link #PAGE} permit. */
  SCAN
}
