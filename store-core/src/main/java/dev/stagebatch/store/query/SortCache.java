package dev.stagebatch.store.query;

import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.common.Digest;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.internal.field.SortableBytes;
import dev.stagebatch.store.sort.EntryOrder;
import dev.stagebatch.store.sort.ExternalSorter;
import dev.stagebatch.store.sort.SortEntry;
import dev.stagebatch.store.sort.SpillFormat;
import java.time.Duration;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Predicate;

/**
 * Keeps the sorted results of this node's recent large queries in scratch files, for their later
 * pages to reuse. After a cache miss, the query just sorts its remaining matches again.
 */
public final class SortCache implements AutoCloseable {
  private static final Duration IDLE_TIMEOUT = Duration.ofMinutes(2);

  /** A cached result gets 1/64 of a sorter's usual memory, and 64 bookmarks to resume from. */
  private static final int MEMORY_DIVISOR = 64;

  private final Thresholds thresholds;
  private final Map<Key, Sorted> kept = new LinkedHashMap<>();

  /** Identifies a cached result by store, store version, and query without its start cursor. */
  record Key(String store, long version, Digest query) {}

  /** A query's matches beyond {@code after}, ordered by the first bytes of their sort positions. */
  @SuppressWarnings("ArrayRecordComponent") // carried, never compared
  record Sorted(ExternalSorter<Boolean> matches, byte[] after, Deadline idle) {}

  public SortCache(Thresholds thresholds) {
    this.thresholds = thresholds;
  }

  Sorted sort(byte[] after, Consumer<Consumer<SortEntry<Boolean>>> source) {
    ExternalSorter<Boolean> oneRun =
        new ExternalSorter<>(EntryOrder.BY_RANK, SpillFormat.FLAG, thresholds, MEMORY_DIVISOR);
    try (ExternalSorter<Boolean> all =
        new ExternalSorter<>(EntryOrder.BY_RANK, SpillFormat.FLAG, thresholds)) {
      source.accept(all::add);
      all.forEach(oneRun::add);
      return new Sorted(oneRun, after, Deadline.after(IDLE_TIMEOUT));
    } catch (RuntimeException | Error e) {
      oneRun.close();
      throw e;
    }
  }

  /** Takes out a cached result with every match beyond {@code after}. Close it or put it back. */
  synchronized Optional<Sorted> take(Key cacheKey, byte[] after) {
    Sorted sorted = kept.get(cacheKey);
    return sorted == null || SortableBytes.ORDER.compare(sorted.after, after) > 0
        ? Optional.empty()
        : Optional.ofNullable(kept.remove(cacheKey));
  }

  synchronized boolean isEmpty() {
    return kept.isEmpty();
  }

  synchronized void putBack(Key cacheKey, Sorted sorted) {
    Optional.ofNullable(kept.remove(cacheKey)).ifPresent(other -> other.matches.close());
    kept.put(cacheKey, new Sorted(sorted.matches, sorted.after, Deadline.after(IDLE_TIMEOUT)));
    forgetIdle();
  }

  public synchronized void forgetIdle() {
    forgetOldestWhile(
        sorted ->
            thresholds.isExceeded(Threshold.CACHED_SORTS, kept.size()) || sorted.idle.hasPassed());
  }

  @Override
  public synchronized void close() {
    forgetOldestWhile(sorted -> true);
  }

  private void forgetOldestWhile(Predicate<Sorted> test) {
    for (Iterator<Sorted> oldest = kept.values().iterator(); oldest.hasNext(); ) {
      Sorted sorted = oldest.next();
      if (!test.test(sorted)) {
        return;
      }
      sorted.matches.close();
      oldest.remove();
    }
  }
}
