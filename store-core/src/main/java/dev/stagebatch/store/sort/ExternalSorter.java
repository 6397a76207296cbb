package dev.stagebatch.store.sort;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.common.BackgroundTask;
import dev.stagebatch.internal.common.BytesOut;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.common.Thresholds;
import java.util.ArrayList;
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
public final class ExternalSorter<V> implements Iterable<SortEntry<V>>, AutoCloseable {

  private final EntryOrder order;
  private final SpillFormat<V> format;
  private final Thresholds thresholds;
  private final int divisor;
  private final List<SortEntry<V>> held = new ArrayList<>();
  private long weight;
  private List<byte[]> packed = new ArrayList<>();
  private @Nullable BytesOut packing;
  private @Nullable SortedRunFile runs;
  private BackgroundTask<?> spilling = BackgroundTask.NONE;

  public ExternalSorter(EntryOrder order, SpillFormat<V> format, Thresholds thresholds) {
    this(order, format, thresholds, 1);
  }

  /** Creates one that has the usual memory divided by {@code divisor}. */
  public ExternalSorter(
      EntryOrder order, SpillFormat<V> format, Thresholds thresholds, int divisor) {
    this.order = order;
    this.format = format;
    this.thresholds = thresholds;
    this.divisor = divisor;
  }

  public void add(ResourceKey key, long index, V value) {
    add(new SortEntry<>(key, index, value));
  }

  public void add(SortEntry<V> entry) {
    if (packing != null) {
      pack(entry, packing);
      return;
    }
    held.add(entry);
    weight += format.weigh(entry);
    if (thresholds.isExceeded(Threshold.SORT_UNPACKED_BYTES, weight) || exceedsMemory(weight)) {
      packing = new BytesOut();
      weight = 0;
      for (SortEntry<V> each : held) {
        pack(each, packing);
      }
      held.clear();
    }
  }

  @Override
  public Iterator<SortEntry<V>> iterator() {
    return near(entry -> false);
  }

  /** Iterates from the first entry that is not before some point, without reading all that are. */
  public Iterator<SortEntry<V>> from(Predicate<SortEntry<?>> isBefore) {
    Iterable<SortEntry<V>> near = () -> near(isBefore);
    return StreamSupport.stream(near.spliterator(), false).dropWhile(isBefore).iterator();
  }

  /** Gives the sorted entries in lists that are small in number and in bytes. */
  public Iterable<List<SortEntry<V>>> chunks() {
    return () ->
        new Iterator<>() {
          private final Iterator<SortEntry<V>> entries = ExternalSorter.this.iterator();

          @Override
          public boolean hasNext() {
            return entries.hasNext();
          }

          @Override
          public List<SortEntry<V>> next() {
            List<SortEntry<V>> chunk = new ArrayList<>();
            long chunkWeight = 0;
            do {
              SortEntry<V> entry = entries.next();
              chunk.add(entry);
              chunkWeight += format.weigh(entry);
            } while (entries.hasNext()
                && !thresholds.isReached(Threshold.SORT_CHUNK_ENTRIES, chunk.size())
                && !thresholds.isExceeded(Threshold.SORT_CHUNK_BYTES, chunkWeight));
            return chunk;
          }
        };
  }

  public void forEachChunk(Consumer<List<SortEntry<V>>> action) {
    chunks().forEach(action);
  }

  boolean hasFile() {
    return runs != null;
  }

  @Override
  public void close() {
    held.clear();
    packed.clear();
    spilling.succeeds();
    if (runs != null) {
      runs.close();
      runs = null;
    }
  }

  private void pack(SortEntry<V> entry, BytesOut scratch) {
    byte[] bytes = PackedEntry.of(entry, format, scratch);
    packed.add(bytes);
    weight += 32 + bytes.length;
    if (bytes.length > 64 * 1024) {
      packing = new BytesOut(); // or it would keep the room of the largest value
    }
    // Once there is a file, the other half may still be on its way there.
    if (exceedsMemory(runs == null ? weight : 2 * weight)) {
      spill();
    }
  }

  private boolean exceedsMemory(long bytes) {
    return thresholds.isExceeded(Threshold.SORT_MEMORY_BYTES, bytes * divisor);
  }

  private Iterator<SortEntry<V>> near(Predicate<SortEntry<?>> isBefore) {
    if (packing == null) {
      held.sort(order);
      return held.iterator();
    }
    Iterator<byte[]> sorted = sortPacked(isBefore);
    return new Iterator<>() {
      @Override
      public boolean hasNext() {
        return sorted.hasNext();
      }

      @Override
      public SortEntry<V> next() {
        return PackedEntry.unpack(sorted.next(), format);
      }
    };
  }

  private Iterator<byte[]> sortPacked(Predicate<SortEntry<?>> isBefore) {
    if (runs == null) {
      packed.sort(order.packed);
      return packed.iterator();
    }
    if (!packed.isEmpty()) {
      spill();
    }
    spilling.join();
    return runs.merged(isBefore);
  }

  private void spill() {
    spilling.join();
    SortedRunFile file = runs == null ? new SortedRunFile(order.packed) : runs;
    runs = file;
    List<byte[]> run = packed;
    packed = new ArrayList<>();
    weight = 0;
    spilling =
        BackgroundTask.run(
            "stagebatch-sort",
            () -> {
              run.sort(order.packed);
              file.add(run);
            });
  }
}
