package dev.stagebatch.store.spool;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.resource.Keys;
import java.util.Comparator;

/**
 * A value about one resource, and the position in its batch of the operation that it stems from.
 */
public record Entry<V>(ResourceKey key, long index, V value) {
  public static final Comparator<Entry<?>> BY_KEY = (a, b) -> Keys.ORDER.compare(a.key, b.key);
  public static final Comparator<Entry<?>> BY_INDEX = (a, b) -> Long.compare(a.index, b.index);
}
