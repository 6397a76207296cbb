package dev.stagebatch.store.scheduler;

import dev.stagebatch.internal.limits.Deadline;
import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.store.commit.Signal;
import dev.stagebatch.store.commit.StoreWrites;
import dev.stagebatch.store.layout.Agenda;
import dev.stagebatch.store.settings.EngineSettings;
import dev.stagebatch.store.staging.Presort;
import dev.stagebatch.store.staging.Promotion;
import dev.stagebatch.store.storage.Storage;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The background threads. All that they know is in the storage, so they take up what a restart or
 * another node has left.
 */
public final class Scheduler implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Scheduler.class);
  private static final int PROMOTERS = 3;

  /** So that one promoter is always left for the others. */
  private static final int LARGE_AT_ONCE = PROMOTERS - 1;

  private static final int READY_AT_ONCE = 1000;
  private static final Duration TICK = Duration.ofMillis(500);
  private static final Duration GRACE = Duration.ofSeconds(10);

  private final Storage storage;
  private final Function<String, StoreWrites> writes;
  private final EngineSettings settings;
  private final Presort presort;
  private final Signal work = new Signal();
  private final Set<Line> promoting = ConcurrentHashMap.newKeySet();
  private final Semaphore large = new Semaphore(LARGE_AT_ONCE);
  private final List<Thread> threads = new ArrayList<>();
  private volatile boolean stopping;

  /** Batches that are promoted one after another. A store's large ones let its others pass. */
  private record Line(String store, boolean isLarge) {}

  public Scheduler(
      Storage storage,
      Function<String, StoreWrites> writes,
      EngineSettings settings,
      Presort presort) {
    this.presort = presort;
    this.storage = storage;
    this.writes = writes;
    this.settings = settings;
  }

  /** Starts the threads. One of them also runs the chore, about twice a second. */
  public void start(Runnable chore) {
    for (int i = 1; i <= PROMOTERS; i++) {
      loop("stagebatch-promoter-" + i, this::promoteReady);
    }
    Housekeeping housekeeping = new Housekeeping(storage, writes, settings);
    loop("stagebatch-indexes", housekeeping::tendIndexes);
    loop(
        "stagebatch-housekeeping",
        () -> {
          chore.run();
          return housekeeping.step();
        });
  }

  public void wake() {
    work.raise();
  }

  /** Starts nothing more. */
  public void stop() {
    stopping = true;
    work.raise();
  }

  /** A promotion that outlasts the grace is rolled back, and runs again after the restart. */
  @Override
  public void close() {
    stop();
    join();
    threads.forEach(Thread::interrupt);
    join();
  }

  private boolean promoteReady() {
    boolean progress = false;
    Set<Line> skipped = new HashSet<>();
    for (Agenda.Task batch :
        storage.read(
            snapshot ->
                Agenda.between(
                    snapshot, Agenda.Queue.READY, Long.MIN_VALUE, settings.now(), READY_AT_ONCE))) {
      if (stopping) {
        break;
      }
      if (skipped.contains(new Line(batch.store(), false))) {
        continue;
      }
      Promotion promotion =
          new Promotion(storage, writes.apply(batch.store()), settings, presort, batch);
      Line line = new Line(batch.store(), promotion.isLarge());
      if (!skipped.contains(line) && promote(promotion, line)) {
        progress = true;
      } else {
        skipped.add(line);
      }
    }
    return progress;
  }

  private boolean promote(Promotion promotion, Line line) {
    if (line.isLarge && !large.tryAcquire()) {
      return false;
    }
    boolean isFirst = promoting.add(line);
    try {
      return isFirst && promotion.run();
    } finally {
      if (isFirst) {
        promoting.remove(line);
      }
      if (line.isLarge) {
        large.release();
      }
    }
  }

  private void loop(String name, BooleanSupplier step) {
    Thread thread =
        new Thread(
            () -> {
              while (!stopping) {
                long mark = work.mark();
                if (!tryStep(step) && !stopping) {
                  work.await(mark, TICK);
                }
              }
            },
            name);
    thread.setDaemon(true);
    threads.add(thread);
    thread.start();
  }

  private static boolean tryStep(BooleanSupplier step) {
    try {
      return step.getAsBoolean();
    } catch (ProblemException e) {
      LOG.debug("The scheduler is waiting for the database.", e);
    } catch (RuntimeException | OutOfMemoryError e) {
      LOG.error("A step of the scheduler failed, and will be tried again.", e);
    }
    return false;
  }

  private void join() {
    Deadline deadline = Deadline.after(GRACE);
    try {
      for (Thread thread : threads) {
        TimeUnit.NANOSECONDS.timedJoin(thread, deadline.remaining().toNanos());
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
