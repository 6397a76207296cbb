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

/** Reads the front of a queue, without the tasks of stores that are paused after a failure. */
final class DueTasks {
  /** A task may be committed this long after its time, and still be found at once. */
  private static final Duration LATE = Duration.ofSeconds(10);

  private final Storage storage;
  private final StoreFailureBackoff failures;
  private final Thresholds thresholds;
  private final TaskQueue.Queue queue;
  private final Threshold limit;
  private long rescannedNanos = System.nanoTime();
  private long from = Long.MIN_VALUE;

  DueTasks(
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

  /** Tells whether so many tasks are all that one step reads, so that more may be due. */
  boolean isFull(List<TaskQueue.Task> due) {
    return thresholds.isReached(limit, due.size());
  }

  /** Returns the first tasks up to that time. Any thread may call it. */
  List<TaskQueue.Task> allDueBy(long time) {
    return between(Long.MIN_VALUE, time);
  }

  /**
   * The same for a busy queue, on one thread. A database keeps deleted entries for a while, and a
   * scan has to pass them all, so this mostly starts near where it last found something.
   */
  List<TaskQueue.Task> recentlyDueBy(long time) {
    if (thresholds.hasElapsed(Threshold.QUEUE_RESCAN_MILLIS, rescannedNanos)) {
      rescannedNanos = System.nanoTime();
      from = Long.MIN_VALUE;
    }
    List<TaskQueue.Task> due = between(from, time);
    if (!failures.hasAnyIn(queue)) { // or it would move past the tasks that are to be tried again
      from = (due.isEmpty() ? time : due.get(0).time()) - LATE.toMillis();
    }
    return due;
  }

  /** Returns the first tasks after that time. */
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
