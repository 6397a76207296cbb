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
 * Keeps one store's failing background work from stopping that of the others. The store's tasks of
 * that kind are passed over for a while, so that they cannot fill every step either.
 */
final class StoreFailureBackoff {
  private static final Logger LOG = LoggerFactory.getLogger(StoreFailureBackoff.class);
  private static final Duration PAUSE = Duration.ofSeconds(10);

  /** Work that still fails has failed again by then. Other work was done elsewhere, or is gone. */
  private static final Duration REMEMBERED = Duration.ofMinutes(3);

  private final Clock clock;
  private final Map<StoreQueue, Long> failedAt = new ConcurrentHashMap<>();
  private final LogThrottle log = new LogThrottle();
  private final AtomicLong failedSteps = new AtomicLong();

  private record StoreQueue(String store, TaskQueue.Queue queue) {}

  StoreFailureBackoff(Clock clock) {
    this.clock = clock;
  }

  /** Runs a step of one store's work, and returns whether there may be more to do at once. */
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
      return true; // the tasks of other stores may be waiting behind this one's
    }
  }

  /** Counts and logs a failure, and pauses the store's tasks of that queue. */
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

  /** Counts a failed step, unless it only has to wait for a lock or for the database. */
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

  /** The clock may have been set back. */
  private boolean isWithin(Duration duration, long time) {
    return Math.abs(clock.millis() - time) < duration.toMillis();
  }
}
