package dev.stagebatch.store.scheduler;

import dev.stagebatch.internal.protocol.ProblemCode;
import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.store.index.LogThrottle;
import dev.stagebatch.store.layout.TaskQueue;
import java.time.Clock;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps one store's failing background work from blocking other stores. After a failure, that
 * store's tasks of the same kind are skipped for a while, so that they cannot crowd out others.
 */
final class StoreFailureBackoff {
  private static final Logger LOG = LoggerFactory.getLogger(StoreFailureBackoff.class);
  private static final Duration PAUSE = Duration.ofSeconds(10);

  /** How long a failure is remembered. Work that is still broken fails again within this time. */
  private static final Duration REMEMBERED = Duration.ofMinutes(3);

  private final Clock clock;
  private final Map<StoreQueue, Long> failedAt = new ConcurrentHashMap<>();
  private final LogThrottle log = new LogThrottle();
  private final AtomicLong failedSteps = new AtomicLong();

  private record StoreQueue(String store, TaskQueue.Queue queue) {}

  StoreFailureBackoff(Clock clock) {
    this.clock = clock;
  }

  /** Runs a step of one store's work, catching failures. Returns whether more may be waiting. */
  boolean isolate(String store, TaskQueue.Queue queue, BooleanSupplier step) {
    StoreQueue work = new StoreQueue(store, queue);
    try {
      boolean more = step.getAsBoolean();
      failedAt.remove(work);
      return more;
    } catch (ProblemException e) {
      count(e);
      LOG.debug("Background work in store {} has to wait.", store, e);
      return false;
    } catch (RuntimeException | OutOfMemoryError | StackOverflowError e) {
      note(store, queue, e);
      return true; // other stores' tasks may be queued behind the failed task
    }
  }

  /** Counts and logs a failure, and pauses the store's tasks in the given queue. */
  void note(String store, TaskQueue.Queue queue, Throwable failure) {
    StoreQueue work = new StoreQueue(store, queue);
    count(failure);
    failedAt.put(work, clock.millis());
    if (log.isDue(work)) {
      LOG.error(
          "In store {}, {} has failed, and will be tried again. If it goes on failing, run \"stagebatch verify\".",
          store,
          queue.work(),
          failure);
    }
  }

  /** Counts a failed step, unless the cause is just a busy lock or an unavailable database. */
  void count(Throwable failure) {
    if (!(failure instanceof ProblemException problem
        && problem.code() == ProblemCode.UNAVAILABLE)) {
      failedSteps.incrementAndGet();
    }
  }

  long failedSteps() {
    return failedSteps.get();
  }

  boolean isPaused(String store, TaskQueue.Queue queue) {
    Long time = failedAt.isEmpty() ? null : failedAt.get(new StoreQueue(store, queue));
    return time != null && isWithin(PAUSE, time);
  }

  boolean hasAnyIn(TaskQueue.Queue queue) {
    forgetOld();
    return failedAt.keySet().stream().anyMatch(work -> work.queue() == queue);
  }

  /** Counts the stores in which some work has failed lately, and has not succeeded since. */
  int failingStores() {
    forgetOld();
    return (int) failedAt.keySet().stream().map(StoreQueue::store).distinct().count();
  }

  private void forgetOld() {
    failedAt.values().removeIf(time -> !isWithin(REMEMBERED, time));
  }

  /** Returns whether the time is this near to now, before or after: the clock may be set back. */
  private boolean isWithin(Duration duration, long time) {
    return Math.abs(clock.millis() - time) < duration.toMillis();
  }
}
