package dev.stagebatch.store.sort;

import dev.stagebatch.ResourceKey;

/**
 * An element for an {@link ExternalSorter}: a value that belongs to one resource.
 *
 * @param index a number to sort by, usually the position of an operation in its batch
 * @param rank extra bytes to sort by, for orders that use neither the key nor the index
 */
@SuppressWarnings("ArrayRecordComponent") // compared only by an EntryOrder
public record SortEntry<V>(ResourceKey key, long index, byte[] rank, V value) {
  static final byte[] NO_RANK = {};

  public SortEntry(ResourceKey key, long index, V value) {
    this(key, index, NO_RANK, value);
  }
}
