package dev.stagebatch.store.spool;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.limits.Limits;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.StreamSupport;
import org.jspecify.annotations.Nullable;

/**
 * Collects entries and gives them back sorted, as often as asked. Equal ones keep their order. Past
 * its memory, it sorts what it holds into a scratch file, and merges those runs when it is read.
 */
public final class Spool<V> implements Iterable<Entry<V>>, AutoCloseable {
  private static final byte[] NO_RANK = {};
  private static final int CHUNK_ENTRIES = 2000;
  private static final int CHUNK_WEIGHT = 2 * Limits.MIB;

  private final Comparator<Entry<?>> order;
  private final Format<V> format;
  private final long memory;
  private final List<Entry<V>> held = new ArrayList<>();
  private long weight;
  private @Nullable RunFile<V> runs;

  public Spool(Comparator<Entry<?>> order, Format<V> format, long memory) {
    this.order = order;
    this.format = format;
    this.memory = memory;
  }

  public void add(ResourceKey key, long index, V value) {
    add(new Entry<>(key, index, NO_RANK, value));
  }

  public void add(Entry<V> entry) {
    held.add(entry);
    weight += format.weigh(entry);
    if (weight > memory) {
      spill();
    }
  }

  @Override
  public Iterator<Entry<V>> iterator() {
    if (runs == null) {
      held.sort(order);
      return held.iterator();
    }
    return spill().merged(entry -> false);
  }

  /** Iterates from the first entry that is not before some point, without reading all that are. */
  public Iterator<Entry<V>> from(Predicate<Entry<?>> isBefore) {
    Iterable<Entry<V>> near = runs == null ? this : () -> spill().merged(isBefore);
    return StreamSupport.stream(near.spliterator(), false).dropWhile(isBefore).iterator();
  }

  /** Hands out the sorted entries in lists that are small in number and in bytes. */
  public void forEachChunk(Consumer<List<Entry<V>>> action) {
    List<Entry<V>> chunk = new ArrayList<>();
    long chunkWeight = 0;
    for (Entry<V> entry : this) {
      chunk.add(entry);
      chunkWeight += format.weigh(entry);
      if (chunk.size() == CHUNK_ENTRIES || chunkWeight > CHUNK_WEIGHT) {
        action.accept(chunk);
        chunk = new ArrayList<>();
        chunkWeight = 0;
      }
    }
    if (!chunk.isEmpty()) {
      action.accept(chunk);
    }
  }

  @Override
  public void close() {
    held.clear();
    if (runs != null) {
      runs.close();
      runs = null;
    }
  }

  private RunFile<V> spill() {
    if (runs == null) {
      runs = new RunFile<>(order, format);
    }
    if (!held.isEmpty()) {
      held.sort(order);
      runs.add(held);
      held.clear();
      weight = 0;
    }
    return runs;
  }
}
