package dev.stagebatch.store.sort;

import dev.stagebatch.ResourceKey;

/**
 * A value about one resource.
 *
 * @param index the position in its batch of the operation that it stems from
 * @param rank a few bytes to sort by, where neither the key nor the index will do
 */
@SuppressWarnings("ArrayRecordComponent") // compared only by an EntryOrder
public record SortEntry<V>(ResourceKey key, long index, byte[] rank, V value) {
  static final byte[] NO_RANK = {};

  public SortEntry(ResourceKey key, long index, V value) {
    this(key, index, NO_RANK, value);
  }
}
