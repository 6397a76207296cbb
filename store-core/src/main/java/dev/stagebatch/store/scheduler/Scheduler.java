package dev.stagebatch.store.scheduler;

import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.store.commit.WakeUpSignal;
import dev.stagebatch.store.commit.WriteTransactionRunner;
import dev.stagebatch.store.layout.TaskQueue;
import dev.stagebatch.store.settings.EngineSettings;
import dev.stagebatch.store.staging.StagedBatchPresorter;
import dev.stagebatch.store.staging.StagedBatchPromotion;
import dev.stagebatch.store.storage.Storage;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Runs the background threads. All pending work is recorded in the storage, so the threads also
 * resume work that was left by a restart or by another node.
 */
public final class Scheduler implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Scheduler.class);
  private static final int PROMOTION_THREADS = 3;

  /** How many large staged batches are applied at once. One thread stays free for small ones. */
  private static final int LARGE_AT_ONCE = PROMOTION_THREADS - 1;

  private static final Duration POLL_INTERVAL = Duration.ofMillis(500);
  private static final Duration START_TIMEOUT = Duration.ofSeconds(2);
  private static final Duration SHUTDOWN_TIMEOUT = Duration.ofSeconds(10);

  private final Storage storage;
  private final Function<String, WriteTransactionRunner> writes;
  private final EngineSettings settings;
  private final StagedBatchPresorter presorter;
  private final StoreFailureBackoff failures;
  private final DueTaskFinder ready;
  private final Housekeeping housekeeping;
  private final ResourceExpirer expirer;
  private final WakeUpSignal work = new WakeUpSignal();
  private final Set<PromotionQueue> promoting = ConcurrentHashMap.newKeySet();
  private final Semaphore largePermits = new Semaphore(LARGE_AT_ONCE);
  private final List<Thread> threads = new ArrayList<>();
  private volatile boolean stopping;

  /** The kinds of background work. Only {@code PROMOTE} may run on several threads at once. */
  public enum Job {
    PROMOTE,
    BUILD_INDEXES,
    HOUSEKEEPING,
    EXPIRE
  }

  /**
   * Identifies a queue of staged batches that are applied one at a time. Each store has one for
   * large batches and one for small batches, so that small batches can overtake large ones.
   */
  private record PromotionQueue(String store, boolean isLarge) {}

  public Scheduler(
      Storage storage,
      Function<String, WriteTransactionRunner> writes,
      EngineSettings settings,
      StagedBatchPresorter presorter) {
    this.presorter = presorter;
    this.storage = storage;
    this.writes = writes;
    this.settings = settings;
    this.failures = new StoreFailureBackoff(settings.clock());
    this.ready =
        new DueTaskFinder(
            storage, failures, settings.thresholds(), TaskQueue.Queue.READY, Threshold.READY_TASKS);
    this.housekeeping = new Housekeeping(storage, writes, settings, failures);
    this.expirer = new ResourceExpirer(storage, writes, settings, failures);
  }

  /** Starts the threads. The housekeeping thread also runs {@code chore}, about twice a second. */
  public void start(Runnable chore) {
    shareSettings();
    for (int i = 1; i <= PROMOTION_THREADS; i++) {
      loop("stagebatch-promoter-" + i, () -> step(Job.PROMOTE));
    }
    loop("stagebatch-indexes", () -> step(Job.BUILD_INDEXES));
    loop(
        "stagebatch-housekeeping",
        () -> {
          chore.run();
          return step(Job.HOUSEKEEPING);
        });
    loop(
        "stagebatch-expiry",
        () -> {
          boolean more = step(Job.EXPIRE);
          LockSupport.parkNanos(expirer.rest().toNanos());
          return more;
        });
  }

  /** Does one step of the job on the calling thread, and returns whether more may be waiting. */
  public boolean step(Job job) {
    return switch (job) {
      case PROMOTE -> promoteReady();
      case BUILD_INDEXES -> housekeeping.tendIndexes();
      case HOUSEKEEPING -> housekeeping.step();
      case EXPIRE -> expirer.step();
    };
  }

  /** Deletes at once all resources that have expired by the given time, and returns how many. */
  public long expireAll(Instant now) {
    return expirer.expireAll(now);
  }

  /** Counts the stores whose background work is failing on this node. */
  public int failingStores() {
    return failures.failingStores();
  }

  /** Counts the background steps that have failed on this node, whether tied to a store or not. */
  public long failedSteps() {
    return failures.failedSteps();
  }

  public void wake() {
    work.raise();
  }

  /** Stops the threads from starting new work, without waiting for them. */
  public void stop() {
    stopping = true;
    work.raise();
  }

  /** Stops the threads. A batch still being applied after 10 s rolls back, to be applied later. */
  @Override
  public void close() {
    stop();
    join(threads, SHUTDOWN_TIMEOUT);
    threads.forEach(Thread::interrupt);
    join(threads, SHUTDOWN_TIMEOUT);
  }

  /**
   * Reads and records the shared settings before the first request. Recording takes a thread of its
   * own, because a commit may wait long for a standby. Housekeeping tries again if it fails.
   */
  private void shareSettings() {
    settings.shared().follow(storage);
    Thread recorder = startThread("stagebatch-settings", () -> settings.shared().record(storage));
    join(List.of(recorder), START_TIMEOUT);
  }

  private boolean promoteReady() {
    boolean progress = false;
    Set<PromotionQueue> skipped = new HashSet<>();
    for (TaskQueue.Task batch : ready.allDueBy(settings.now())) {
      if (!stopping
          && !skipped.contains(new PromotionQueue(batch.store(), false))
          && !failures.isPaused(batch.store(), batch.queue())) {
        progress |=
            failures.isolate(batch.store(), batch.queue(), () -> promoteOrSkip(batch, skipped));
      }
    }
    return progress;
  }

  /** Applies a staged batch, unless an earlier one in its {@link PromotionQueue} had to wait. */
  private boolean promoteOrSkip(TaskQueue.Task batch, Set<PromotionQueue> skipped) {
    PromotionQueue queue =
        new PromotionQueue(batch.store(), false); // used if the record is unreadable
    boolean isPromoted = false;
    try {
      StagedBatchPromotion promotion =
          new StagedBatchPromotion(
              storage, writes.apply(batch.store()), settings, presorter, batch);
      queue = new PromotionQueue(batch.store(), promotion.isLarge());
      isPromoted = !skipped.contains(queue) && promote(promotion, queue);
      return isPromoted;
    } finally {
      if (!isPromoted) {
        skipped.add(queue);
      }
    }
  }

  private boolean promote(StagedBatchPromotion promotion, PromotionQueue queue) {
    if (queue.isLarge && !largePermits.tryAcquire()) {
      return false;
    }
    boolean isFirst = promoting.add(queue);
    try {
      return isFirst && promotion.run();
    } finally {
      if (isFirst) {
        promoting.remove(queue);
      }
      if (queue.isLarge) {
        largePermits.release();
      }
    }
  }

  private void loop(String name, BooleanSupplier step) {
    threads.add(
        startThread(
            name,
            () -> {
              while (!stopping) {
                long mark = work.mark();
                if (!tryStep(step) && !stopping) {
                  work.await(mark, POLL_INTERVAL);
                }
              }
            }));
  }

  private static Thread startThread(String name, Runnable work) {
    Thread thread = new Thread(work, name);
    thread.setDaemon(true);
    thread.start();
    return thread;
  }

  private boolean tryStep(BooleanSupplier step) {
    try {
      return step.getAsBoolean();
    } catch (ProblemException e) {
      failures.count(e);
      LOG.debug("The scheduler is waiting for the database.", e);
    } catch (RuntimeException | OutOfMemoryError e) {
      failures.count(e);
      LOG.error("A step of the scheduler failed, and will be tried again.", e);
    }
    return false;
  }

  private static void join(List<Thread> threads, Duration timeout) {
    Deadline deadline = Deadline.after(timeout);
    try {
      for (Thread thread : threads) {
        TimeUnit.NANOSECONDS.timedJoin(thread, deadline.remaining().toNanos());
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
