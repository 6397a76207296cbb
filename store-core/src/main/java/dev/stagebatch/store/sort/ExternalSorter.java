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
 * Collects entries and returns them in stable sorted order, any number of times. When its memory
 * limit is exceeded, it writes a sorted run to a scratch file. Reading then merges the runs.
 */
public final class ExternalSorter<V> implements Iterable<SortEntry<V>>, AutoCloseable {

  private final EntryOrder order;
  private final SpillFormat<V> format;
  private final Thresholds thresholds;
  private final int divisor;
  private final List<SortEntry<V>> unpacked = new ArrayList<>();
  private long weight;
  private List<byte[]> packed = new ArrayList<>();
  private @Nullable BytesOut packBuffer;
  private @Nullable SortedRunFile runs;
  private BackgroundTask<?> spilling = BackgroundTask.NONE;

  public ExternalSorter(EntryOrder order, SpillFormat<V> format, Thresholds thresholds) {
    this(order, format, thresholds, 1);
  }

  /** Creates a sorter whose memory limit is {@link Threshold#SORT_MEMORY_BYTES} / divisor. */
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
    if (packBuffer != null) {
      pack(entry, packBuffer);
      return;
    }
    unpacked.add(entry);
    weight += format.weigh(entry);
    if (thresholds.isExceeded(Threshold.SORT_UNPACKED_BYTES, weight) || exceedsMemory(weight)) {
      packBuffer = new BytesOut();
      weight = 0;
      for (SortEntry<V> each : unpacked) {
        pack(each, packBuffer);
      }
      unpacked.clear();
    }
  }

  @Override
  public Iterator<SortEntry<V>> iterator() {
    return iteratorNear(entry -> false);
  }

  /**
   * Iterates from the first entry for which {@code isBefore} is false. On disk, it skips most of
   * the earlier entries without reading them.
   */
  public Iterator<SortEntry<V>> from(Predicate<SortEntry<?>> isBefore) {
    Iterable<SortEntry<V>> candidates = () -> iteratorNear(isBefore);
    return StreamSupport.stream(candidates.spliterator(), false).dropWhile(isBefore).iterator();
  }

  /** Returns the sorted entries in chunks, each limited in count and in bytes. */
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
    unpacked.clear();
    packed.clear();
    spilling.awaitSuccess();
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
      packBuffer = new BytesOut(); // so that the buffer does not stay as big as the largest value
    }
    // After the first spill, use half the memory, since the previous run may still be in the heap.
    if (exceedsMemory(runs == null ? weight : 2 * weight)) {
      spill();
    }
  }

  private boolean exceedsMemory(long bytes) {
    return thresholds.isExceeded(Threshold.SORT_MEMORY_BYTES, bytes * divisor);
  }

  private Iterator<SortEntry<V>> iteratorNear(Predicate<SortEntry<?>> isBefore) {
    if (packBuffer == null) {
      unpacked.sort(order);
      return unpacked.iterator();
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
