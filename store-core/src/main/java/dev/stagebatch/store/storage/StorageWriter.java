package dev.stagebatch.store.storage;

import java.util.List;

/**
 * The keys of one store as they are now, with the right to change them. Every read sees all that
 * this writer has written, however much that is.
 */
public interface StorageWriter extends Snapshot {
  /**
   * Takes edits of distinct keys, in key order. A later call overrides an earlier one. One
   * transaction may take more than fits in memory.
   */
  void write(List<Edit> edits);

  /** Tells whether the store has a {@link Draft}, on any node. */
  default boolean hasDraft(String store) {
    return false;
  }
}
