package dev.stagebatch.store.scheduler;

import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.store.layout.TaskQueue;
import dev.stagebatch.store.storage.DamagedStorageException;
import dev.stagebatch.store.storage.Storage;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;

/** Reads the first background tasks of a queue, except those of stores paused after a failure. */
final class DueTaskFinder {
  /** How far {@link #recentlyDueBy} looks back, to find tasks stored after their due time. */
  private static final Duration LATE = Duration.ofSeconds(10);

  private final Storage storage;
  private final StoreFailureBackoff failures;
  private final Thresholds thresholds;
  private final TaskQueue.Queue queue;
  private final Threshold limit;
  private long rescannedNanos = System.nanoTime();
  private long from = Long.MIN_VALUE;

  DueTaskFinder(
      Storage storage,
      StoreFailureBackoff failures,
      Thresholds thresholds,
      TaskQueue.Queue queue,
      Threshold limit) {
    this.storage = storage;
    this.failures = failures;
    this.thresholds = thresholds;
    this.queue = queue;
    this.limit = limit;
  }

  /** Returns whether the list has reached the limit for one step, so that more tasks may be due. */
  boolean isFull(List<TaskQueue.Task> due) {
    return thresholds.isReached(limit, due.size());
  }

  /** Returns the first tasks that are due by the given time. Any thread may call this method. */
  List<TaskQueue.Task> allDueBy(long time) {
    return between(Long.MIN_VALUE, time);
  }

  /**
   * Returns due tasks like {@link #allDueBy}, but must be called from one thread only. Scanning
   * from the queue's start is slow, as the database steps over recently deleted tasks. So this
   * method usually starts shortly before the first task that its previous call found.
   */
  List<TaskQueue.Task> recentlyDueBy(long time) {
    if (thresholds.hasElapsed(Threshold.QUEUE_RESCAN_MILLIS, rescannedNanos)) {
      rescannedNanos = System.nanoTime();
      from = Long.MIN_VALUE;
    }
    List<TaskQueue.Task> due = between(from, time);
    if (!failures.hasAnyIn(queue)) { // moving on would skip failed tasks that need a retry
      from = (due.isEmpty() ? time : due.get(0).time()) - LATE.toMillis();
    }
    return due;
  }

  /** Returns the first tasks that are due after the given time. */
  List<TaskQueue.Task> after(long time) {
    return between(time + 1, Long.MAX_VALUE);
  }

  private List<TaskQueue.Task> between(long start, long end) {
    List<TaskQueue.Task> due = new ArrayList<>();
    Predicate<TaskQueue.Task> take =
        task -> failures.isPaused(task.store(), queue) || (due.add(task) && !isFull(due));
    try {
      storage.read(
          snapshot -> TaskQueue.visit(snapshot, queue, start, end, take, this::noteDamage));
    } catch (DamagedStorageException wholePage) {
      noteDamage(wholePage);
    }
    return due;
  }

  private void noteDamage(DamagedStorageException damage) {
    failures.note("(unknown)", queue, damage);
  }
}
