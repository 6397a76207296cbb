package dev.stagebatch.store.storage;

import java.util.List;

/**
 * Reads and changes the current entries of one store within a transaction. Every read sees all
 * earlier edits of this writer, however many there are.
 */
public interface StorageWriter extends Snapshot {
  /**
   * Applies edits, which must have distinct keys and be sorted by key. A later call overrides an
   * earlier one. The edits of one transaction may add up to more than fits in memory.
   */
  void write(List<Edit> edits);

  /** Returns whether any node has a {@link Draft} open for the store. */
  default boolean hasDraft(String store) {
    return false;
  }
}
