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
 * The large sorts that this node has done lately, in scratch files. A stream's later pages find
 * theirs here. One that does not only has to sort the rest again.
 */
public final class SortCache implements AutoCloseable {
  private static final Duration IDLE = Duration.ofMinutes(2);

  /** A finished sort keeps this share of the memory, and can be entered at as many points. */
  private static final int SHARE = 64;

  private final Thresholds thresholds;
  private final Map<Subject, Sorted> kept = new LinkedHashMap<>();

  /** A range without its start, at one version. */
  record Subject(String store, long version, Digest range) {}

  /** The matches after a position, each ranked by the start of its own. */
  @SuppressWarnings("ArrayRecordComponent") // carried, never compared
  record Sorted(ExternalSorter<Boolean> matches, byte[] after, Deadline idle) {}

  public SortCache(Thresholds thresholds) {
    this.thresholds = thresholds;
  }

  /** Sorts the entries that the source hands out. */
  Sorted sort(byte[] after, Consumer<Consumer<SortEntry<Boolean>>> source) {
    ExternalSorter<Boolean> oneRun =
        new ExternalSorter<>(EntryOrder.BY_RANK, SpillFormat.FLAG, thresholds, SHARE);
    try (ExternalSorter<Boolean> all =
        new ExternalSorter<>(EntryOrder.BY_RANK, SpillFormat.FLAG, thresholds)) {
      source.accept(all::add);
      all.forEach(oneRun::add);
      return new Sorted(oneRun, after, Deadline.after(IDLE));
    } catch (RuntimeException | Error e) {
      oneRun.close();
      throw e;
    }
  }

  /** Takes out a sort that has all matches after the position. The caller keeps or closes it. */
  synchronized Optional<Sorted> take(Subject subject, byte[] after) {
    Sorted sorted = kept.get(subject);
    return sorted == null || SortableBytes.ORDER.compare(sorted.after, after) > 0
        ? Optional.empty()
        : Optional.ofNullable(kept.remove(subject));
  }

  synchronized boolean isEmpty() {
    return kept.isEmpty();
  }

  synchronized void keep(Subject subject, Sorted sorted) {
    Optional.ofNullable(kept.remove(subject)).ifPresent(other -> other.matches.close());
    kept.put(subject, new Sorted(sorted.matches, sorted.after, Deadline.after(IDLE)));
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
