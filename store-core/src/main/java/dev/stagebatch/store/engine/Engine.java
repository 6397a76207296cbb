package dev.stagebatch.store.engine;

import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.store.commit.CommitQueue;
import dev.stagebatch.store.commit.StoreListener;
import dev.stagebatch.store.commit.WakeUpSignal;
import dev.stagebatch.store.commit.WriteTransactionRunner;
import dev.stagebatch.store.index.LogThrottle;
import dev.stagebatch.store.query.QueryCost;
import dev.stagebatch.store.query.QueryPlanner;
import dev.stagebatch.store.query.SortCache;
import dev.stagebatch.store.scheduler.Scheduler;
import dev.stagebatch.store.settings.EngineSettings;
import dev.stagebatch.store.staging.StagedBatchPresorter;
import dev.stagebatch.store.storage.HugeValuePermits;
import dev.stagebatch.store.storage.Storage;
import dev.stagebatch.store.storage.StorageHealth;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** All the stores of one storage. Any number of engines may share a database. */
public final class Engine implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Engine.class);
  private static final long SLOW_SCAN_ROWS = 10_000;
  private static final long FIRST_PAUSE_MILLIS = 5;
  private static final long LONGEST_PAUSE_MILLIS = 100;

  final Storage storage;
  final EngineSettings settings;

  final Scheduler scheduler;
  final SortCache sorts;
  final StagedBatchPresorter presort;
  final HugeValuePermits hugeValues;
  private final LogThrottle slowScans = new LogThrottle();
  private final StoreListener listener;

  /** Made by a store's first write, so that reads of made-up names cost no memory. */
  private final Map<String, CommitQueue> queues = new ConcurrentHashMap<>();

  /** Stores share these by the hash of their names, for the same reason. */
  private final List<WakeUpSignal> ended = Stream.generate(WakeUpSignal::new).limit(256).toList();

  /** Whether a request may wait for background work, which is false if none is going to run. */
  private volatile boolean mayWait;

  private Engine(Storage storage, EngineSettings settings, StoreListener listener) {
    this.storage = storage;
    this.settings = settings;
    this.listener = listener;
    this.sorts = new SortCache(settings.thresholds());
    this.presort = new StagedBatchPresorter(settings.thresholds());
    this.hugeValues = new HugeValuePermits(settings.thresholds());
    this.scheduler = new Scheduler(storage, name -> queue(name).writes(), settings, presort);
  }

  /** Starts an engine and its scheduler. Closing it closes the storage. */
  public static Engine start(Storage storage, EngineSettings settings, StoreListener listener) {
    Engine engine = new Engine(storage, settings, listener);
    engine.mayWait = true;
    engine.scheduler.start(
        () -> {
          engine.sorts.forgetIdle();
          engine.presort.forgetIfIdle();
        });
    return engine;
  }

  /**
   * Returns an engine whose background work runs only in {@link #step}. No request waits for it.
   */
  public static Engine withoutThreads(
      Storage storage, EngineSettings settings, StoreListener listener) {
    return new Engine(storage, settings, listener);
  }

  /** Takes one step of background work, and returns whether there may be more to do at once. */
  public boolean step(Scheduler.Job job) {
    return scheduler.step(job);
  }

  /** Returns a store for one request. A write that cannot start within the patience is refused. */
  public Store store(String name, Duration queueTimeout) {
    return store(name, queueTimeout, Caller.UNBOUNDED);
  }

  /** The same, for a caller with limits. */
  public Store store(String name, Duration queueTimeout, Caller caller) {
    return new EngineStore(
        new RequestContext(this, Limits.checkName("store name", name), queueTimeout, caller));
  }

  public StorageHealth health() {
    return storage.health();
  }

  /** Counts the stores whose background work is failing on this node. */
  public int failingStores() {
    return scheduler.failingStores();
  }

  /** Counts the steps of background work that have failed on this node, the storage's own too. */
  public long backgroundFailures() {
    return scheduler.failedSteps() + storage.failedChores();
  }

  /** Ends long-polls and takes up no more staged batches. Requests are still served. */
  public void drain() {
    mayWait = false;
    ended.forEach(WakeUpSignal::raise);
    scheduler.stop();
  }

  @Override
  public void close() {
    drain();
    scheduler.close();
    sorts.close();
    presort.close();
    storage.close();
  }

  /**
   * Waits until the condition holds, and returns false if the time is up first. A batch that ends
   * on this node wakes it at once. What other nodes do is noticed by looking, ever more rarely.
   */
  boolean await(String store, Deadline deadline, BooleanSupplier condition) {
    WakeUpSignal signal = ended(store);
    for (long pause = FIRST_PAUSE_MILLIS; ; pause = Math.min(2 * pause, LONGEST_PAUSE_MILLIS)) {
      long mark = signal.mark();
      if (deadline.hasPassed() || !mayWait || Thread.currentThread().isInterrupted()) {
        return false;
      } else if (condition.getAsBoolean()) {
        return true;
      }
      signal.await(mark, deadline.remaining(Duration.ofMillis(pause)));
    }
  }

  void queried(QueryCost cost) {
    listener.queried(cost);
    if (cost.lacksIndex()
        && cost.examined() >= SLOW_SCAN_ROWS
        && slowScans.isDue(
            cost.store(), cost.range().type(), QueryPlanner.suggestion(cost.range()))) {
      LOG.warn(
          "A slow scan in store {} examined {} for {}.",
          cost.store(),
          SafeText.count(cost.examined(), "resource"),
          cost.describe());
    }
  }

  CommitQueue queue(String name) {
    return queues.computeIfAbsent(
        name,
        unused ->
            new CommitQueue(
                new WriteTransactionRunner(
                    name, storage, settings, listener, ended(name), hugeValues),
                settings,
                listener));
  }

  private WakeUpSignal ended(String store) {
    return ended.get(Math.floorMod(store.hashCode(), ended.size()));
  }
}
