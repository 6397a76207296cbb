package dev.stagebatch.store.engine;

/** What a read must have before it grows past some size. Few can have either at once. */
public enum ReadPermit {
  /** To hold megabytes. */
  PAGE,
  /** To read on for long. It includes a page. */
  SCAN
}
