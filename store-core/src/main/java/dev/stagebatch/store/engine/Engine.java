package dev.stagebatch.store.engine;

import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.feed.FollowerStatus;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.store.commit.CommitQueue;
import dev.stagebatch.store.commit.StoreListener;
import dev.stagebatch.store.commit.WakeUpSignal;
import dev.stagebatch.store.commit.WriteTransactionRunner;
import dev.stagebatch.store.history.FollowerBacklogs;
import dev.stagebatch.store.index.CatalogCache;
import dev.stagebatch.store.index.LogThrottle;
import dev.stagebatch.store.query.QueryExecutionStats;
import dev.stagebatch.store.query.QueryPlanner;
import dev.stagebatch.store.query.SortCache;
import dev.stagebatch.store.scheduler.Scheduler;
import dev.stagebatch.store.settings.EngineSettings;
import dev.stagebatch.store.staging.StagedBatchPresorter;
import dev.stagebatch.store.storage.HugeValuePermits;
import dev.stagebatch.store.storage.Storage;
import dev.stagebatch.store.storage.StorageHealth;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Serves all the stores in one storage. Any number of engines may share a database. */
public final class Engine implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Engine.class);
  private static final long FIRST_PAUSE_MILLIS = 5;
  private static final long LONGEST_PAUSE_MILLIS = 100;

  final Storage storage;
  final EngineSettings settings;
  final Scheduler scheduler;
  final SortCache sorts;
  final CatalogCache catalogs;
  final StagedBatchPresorter presorter;
  final HugeValuePermits hugeValues;
  final long startMillis;
  private final LogThrottle slowScans = new LogThrottle();
  private final StoreListener listener;

  /** Each store's commit queue, made on its first write, so reads of unknown stores add none. */
  private final Map<String, CommitQueue> queues = new ConcurrentHashMap<>();

  /** Signals that a batch has ended. Stores share the signals by name hash, to bound memory. */
  private final List<WakeUpSignal> batchEndedSignals =
      Stream.generate(WakeUpSignal::new).limit(256).toList();

  /** Whether requests may wait for background work. It is false if no such work will run. */
  private volatile boolean mayWait;

  private Engine(Storage storage, EngineSettings settings, StoreListener listener) {
    this.storage = storage;
    this.settings = settings;
    this.listener = listener;
    this.startMillis = settings.now();
    this.sorts = new SortCache(settings.thresholds());
    this.catalogs = new CatalogCache(settings.thresholds());
    this.presorter = new StagedBatchPresorter(settings.thresholds());
    this.hugeValues = new HugeValuePermits(settings.thresholds());
    this.scheduler = new Scheduler(storage, name -> queue(name).writes(), settings, presorter);
  }

  /** Starts an engine and its scheduler. Closing the engine closes the storage. */
  public static Engine start(Storage storage, EngineSettings settings, StoreListener listener) {
    Engine engine = new Engine(storage, settings.forOneEngine(), listener);
    engine.mayWait = true;
    engine.scheduler.start(
        () -> {
          engine.sorts.forgetIdle();
          engine.presorter.forgetIfIdle();
        });
    return engine;
  }

  /**
   * Returns an engine whose background work runs only when {@link #step} is called. Requests never
   * wait for that work.
   */
  public static Engine withoutThreads(
      Storage storage, EngineSettings settings, StoreListener listener) {
    return new Engine(storage, settings.forOneEngine(), listener);
  }

  /** Returns the settings in force, including those that were read from the database. */
  public EngineSettings settings() {
    return settings;
  }

  /** Takes one step of background work, and returns whether more work may be waiting. */
  public boolean step(Scheduler.Job job) {
    return scheduler.step(job);
  }

  /** Deletes at once all resources that have expired by the given time, and returns how many. */
  public long expireAll(Instant now) {
    return scheduler.expireAll(now);
  }

  /** Returns a store for one request. A write that cannot start within the timeout is refused. */
  public Store store(String name, Duration queueTimeout) {
    return store(name, queueTimeout, Caller.UNBOUNDED);
  }

  /** Returns a store for one request, subject to the caller's rights and limits on large reads. */
  public Store store(String name, Duration queueTimeout, Caller caller) {
    return new RequestScopedStore(
        new RequestStoreAccess(this, Limits.checkName("store name", name), queueTimeout, caller));
  }

  public StorageHealth health() {
    return storage.health();
  }

  /** Reads the status of the followers of all stores. */
  public List<FollowerStatus> followers() {
    return storage.read(
        snapshot -> FollowerBacklogs.ofAllStores(snapshot, settings.thresholds(), settings.now()));
  }

  /** Counts the stores whose background work is failing on this node. */
  public int failingStores() {
    return scheduler.failingStores();
  }

  /** Counts this node's failed steps of background work, including those of the storage itself. */
  public long backgroundFailures() {
    return scheduler.failedSteps() + storage.backgroundFailures();
  }

  /** Ends long polls and stops starting background work. Requests are still served. */
  public void drain() {
    mayWait = false;
    batchEndedSignals.forEach(WakeUpSignal::raise);
    scheduler.stop();
  }

  @Override
  public void close() {
    drain();
    scheduler.close();
    sorts.close();
    presorter.close();
    storage.close();
  }

  /**
   * Waits until the condition holds, and returns false if the wait ends first. A batch that ends on
   * this node wakes the thread at once. Changes by other nodes are polled for, at growing
   * intervals.
   */
  boolean await(String store, Deadline deadline, BooleanSupplier condition) {
    WakeUpSignal signal = batchEndedSignal(store);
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

  void queried(QueryExecutionStats cost) {
    listener.queried(cost);
    if (cost.lacksIndex()
        && cost.examined() >= QueryExecutionStats.SLOW_SCAN_ROWS
        && slowScans.isDue(
            cost.store(), cost.spec().type(), QueryPlanner.suggestion(cost.spec()))) {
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
                    name, storage, settings, listener, batchEndedSignal(name), hugeValues),
                settings,
                listener));
  }

  private WakeUpSignal batchEndedSignal(String store) {
    return batchEndedSignals.get(Math.floorMod(store.hashCode(), batchEndedSignals.size()));
  }
}
