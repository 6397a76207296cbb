package dev.stagebatch.store.engine;

import dev.stagebatch.internal.limits.Limits;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.store.commit.CommitListener;
import dev.stagebatch.store.commit.CommitQueue;
import dev.stagebatch.store.commit.Signal;
import dev.stagebatch.store.commit.StoreWrites;
import dev.stagebatch.store.scheduler.Scheduler;
import dev.stagebatch.store.settings.EngineSettings;
import dev.stagebatch.store.storage.Health;
import dev.stagebatch.store.storage.Storage;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** All the stores of one storage. Any number of engines may share a database. */
public final class Engine implements AutoCloseable {
  final Storage storage;
  final EngineSettings settings;
  final Signal ended = new Signal();
  final Scheduler scheduler;
  private final CommitListener listener;

  /** Made by a store's first write, so that reads of made-up names cost no memory. */
  private final Map<String, CommitQueue> queues = new ConcurrentHashMap<>();

  private volatile boolean draining;

  private Engine(Storage storage, EngineSettings settings, CommitListener listener) {
    this.storage = storage;
    this.settings = settings;
    this.listener = listener;
    this.scheduler = new Scheduler(storage, name -> queue(name).writes(), settings);
  }

  /** Starts an engine and its scheduler. Closing it closes the storage. */
  public static Engine start(Storage storage, EngineSettings settings, CommitListener listener) {
    Engine engine = new Engine(storage, settings, listener);
    engine.scheduler.start();
    return engine;
  }

  /** Returns a store for one request. A write that cannot start within the patience is refused. */
  public Store store(String name, Duration patience) {
    return store(name, patience, () -> {});
  }

  /** The same, and runs {@code makeRoom} before a read that may hold megabytes. */
  public Store store(String name, Duration patience, Runnable makeRoom) {
    return new EngineStore(this, Limits.checkName("store name", name), patience, makeRoom);
  }

  public Health health() {
    return storage.health();
  }

  /** Ends long-polls and takes up no more staged batches. Requests are still served. */
  public void drain() {
    draining = true;
    ended.raise();
    scheduler.stop();
  }

  @Override
  public void close() {
    drain();
    scheduler.close();
    storage.close();
  }

  boolean isDraining() {
    return draining;
  }

  CommitQueue queue(String name) {
    return queues.computeIfAbsent(
        name,
        unused ->
            new CommitQueue(
                new StoreWrites(name, storage, settings, listener, ended), settings, listener));
  }
}
