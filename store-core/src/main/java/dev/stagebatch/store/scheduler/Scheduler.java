package dev.stagebatch.store.scheduler;

import dev.stagebatch.internal.limits.Deadline;
import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.store.commit.Signal;
import dev.stagebatch.store.commit.StoreWrites;
import dev.stagebatch.store.layout.Agenda;
import dev.stagebatch.store.settings.EngineSettings;
import dev.stagebatch.store.staging.Promotion;
import dev.stagebatch.store.storage.Storage;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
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
  private static final int PROMOTERS = 2;
  private static final int READY_AT_ONCE = 1000;
  private static final Duration TICK = Duration.ofMillis(500);
  private static final Duration GRACE = Duration.ofSeconds(10);

  private final Storage storage;
  private final Function<String, StoreWrites> writes;
  private final EngineSettings settings;
  private final Signal work = new Signal();
  private final Set<String> promoting = ConcurrentHashMap.newKeySet();
  private final List<Thread> threads = new ArrayList<>();
  private volatile boolean stopping;

  public Scheduler(Storage storage, Function<String, StoreWrites> writes, EngineSettings settings) {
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
    Set<String> skipped = new HashSet<>();
    for (Agenda.Task batch :
        storage.read(
            snapshot ->
                Agenda.between(
                    snapshot, Agenda.Queue.READY, Long.MIN_VALUE, settings.now(), READY_AT_ONCE))) {
      if (!stopping && !skipped.contains(batch.store()) && promote(batch)) {
        progress = true;
      } else {
        skipped.add(batch.store());
      }
    }
    return progress;
  }

  private boolean promote(Agenda.Task batch) {
    if (!promoting.add(batch.store())) {
      return false;
    }
    try {
      return new Promotion(storage, writes.apply(batch.store()), settings, batch).run();
    } finally {
      promoting.remove(batch.store());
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
