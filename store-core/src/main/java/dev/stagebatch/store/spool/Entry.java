package dev.stagebatch.store.spool;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.resource.Keys;
import dev.stagebatch.store.storage.Span;
import java.util.Comparator;

/**
 * A value about one resource.
 *
 * @param index the position in its batch of the operation that it stems from
 * @param rank a few bytes to sort by, where neither the key nor the index will do
 */
@SuppressWarnings("ArrayRecordComponent") // compared only by the comparators here
public record Entry<V>(ResourceKey key, long index, byte[] rank, V value) {
  public static final Comparator<Entry<?>> BY_KEY = (a, b) -> Keys.ORDER.compare(a.key, b.key);
  public static final Comparator<Entry<?>> BY_INDEX = (a, b) -> Long.compare(a.index, b.index);
  public static final Comparator<Entry<?>> BY_RANK = (a, b) -> Span.ORDER.compare(a.rank, b.rank);

  <W> Entry<W> with(W other) {
    return new Entry<>(key, index, rank, other);
  }
}
