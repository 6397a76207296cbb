package dev.stagebatch.store.engine;

import dev.stagebatch.BatchState;
import dev.stagebatch.OperationResult;
import dev.stagebatch.internal.batch.Batch;
import dev.stagebatch.internal.batch.BatchIds;
import dev.stagebatch.internal.batch.Fingerprint;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.bytes.Digest;
import dev.stagebatch.internal.limits.Deadline;
import dev.stagebatch.internal.limits.Limits;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.internal.query.Lookup;
import dev.stagebatch.internal.query.Reading;
import dev.stagebatch.internal.query.Scan;
import dev.stagebatch.store.format.PartFormat;
import dev.stagebatch.store.rules.Plan;
import dev.stagebatch.store.rules.Reads;
import dev.stagebatch.store.storage.Health;
import dev.stagebatch.store.storage.Snapshot;
import dev.stagebatch.store.storage.Storage;
import java.io.OutputStream;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.function.LongFunction;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** All the stores of one storage. Any number of engines may share a database. */
public final class Engine implements AutoCloseable {
  /** How soon a long-poll notices what another node has finished. */
  private static final Duration POLL = Duration.ofMillis(100);

  private final Storage storage;
  private final EngineSettings settings;
  private final EngineListener listener;
  private final Map<String, Lane> lanes = new ConcurrentHashMap<>();
  private final Signal ended = new Signal();
  private final Scheduler scheduler;
  private volatile boolean draining;

  /** Made by a store's first write, so that reads of made-up names cost no memory. */
  private record Lane(StoreWrites writes, CommitQueue commits) {}

  private Engine(Storage storage, EngineSettings settings, EngineListener listener) {
    this.storage = storage;
    this.settings = settings;
    this.listener = listener;
    this.scheduler = new Scheduler(storage, name -> lane(name).writes, settings);
  }

  /** Starts an engine and its scheduler. Closing it closes the storage. */
  public static Engine start(Storage storage, EngineSettings settings, EngineListener listener) {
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
    return new View(Limits.checkName("store name", name), patience, makeRoom);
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

  private Lane lane(String name) {
    return lanes.computeIfAbsent(
        name,
        unused -> {
          StoreWrites writes = new StoreWrites(name, storage, settings, listener, ended);
          return new Lane(writes, new CommitQueue(writes, settings, listener));
        });
  }

  private final class View implements Store {
    private final String name;
    private final Duration patience;
    private final Runnable makeRoom;

    View(String name, Duration patience, Runnable makeRoom) {
      this.makeRoom = makeRoom;
      this.name = name;
      this.patience = patience;
    }

    @Override
    public Status commit(String batchId, Batch batch) {
      Deadline deadline = Deadline.after(patience);
      settings.checkSize(batch.operations().size());
      return lane(name)
          .commits
          .commit(
              new Group.Commit(
                  Limits.checkId("batch id", batchId), batch, Fingerprint.EMPTY.plus(batch)),
              deadline);
    }

    @Override
    public Status dryRun(Batch batch) {
      settings.checkSize(batch.operations().size());
      return Status.finished(
          BatchIds.generate(),
          Fingerprint.EMPTY.plus(batch),
          storage.read(
              name,
              snapshot -> {
                try (Plan plan = new Plan(snapshot, settings.sortMemory())) {
                  return plan.decide(batch);
                }
              }));
    }

    @Override
    public Status append(String batchId, String partId, Batch part) {
      Limits.checkId("part id", partId);
      Digest digest = Fingerprint.EMPTY.plus(part).digest();
      byte[] content = PartFormat.encode(part);
      return stage(batchId, staging -> staging.append(batchId, partId, part, digest, content));
    }

    @Override
    public Status submit(String batchId, @Nullable Fingerprint expected) {
      // A repeated submit must not queue behind the promotion that the first one began.
      Optional<BatchRecord> submitted =
          findDurableIf(batchId, record -> record.state() != BatchState.NEW);
      submitted.ifPresent(record -> Staging.checkSubmit(record, expected));
      return submitted
          .map(BatchRecord::status)
          .orElseGet(() -> schedule(batchId, staging -> staging.submit(batchId, expected)));
    }

    @Override
    public Status dryRunStaged(String batchId, String runId) {
      Limits.checkId("run id", runId);
      return schedule(batchId, staging -> staging.dryRunStaged(batchId, runId));
    }

    @Override
    public Optional<Status> status(String batchId, Duration wait) {
      Deadline deadline = Deadline.after(wait);
      while (true) {
        long mark = ended.mark();
        if (deadline.hasPassed()
            || draining
            || Thread.currentThread().isInterrupted()
            || find(batchId).map(record -> record.status().isFinished()).orElse(true)) {
          return findDurable(batchId).map(BatchRecord::status);
        }
        ended.await(mark, deadline.remaining(POLL));
      }
    }

    @Override
    public List<OperationResult> results(String batchId, long from) {
      Limits.checkId("batch id", batchId);
      Deadline deadline = Deadline.after(patience);
      makeRoom.run();
      return storage.readDurable(
          name,
          deadline,
          snapshot ->
              ResultPages.from(
                  snapshot, Ledger.require(snapshot, batchId, settings).status(), from));
    }

    @Override
    public Status discard(String batchId) {
      return findDurableIf(batchId, record -> record.status().isFinished())
          .map(BatchRecord::status)
          .orElseGet(() -> stage(batchId, staging -> staging.discard(batchId)));
    }

    @Override
    public Reading read(Lookup lookup) {
      return Reads.quickLookup(lookup, () -> storage.glance(name, lookup.keys()))
          .orElseGet(() -> readPage(snapshot -> Reads.lookup(snapshot, lookup)));
    }

    @Override
    public Reading query(Scan scan) {
      return readPage(snapshot -> Reads.scan(snapshot, scan));
    }

    @Override
    public void export(LongFunction<OutputStream> target) {
      storage.read(
          name,
          snapshot -> {
            Reads.export(snapshot, target);
            return true;
          });
    }

    private <R> R readPage(Function<Snapshot, R> work) {
      makeRoom.run();
      return storage.read(name, work);
    }

    /** What this finds may yet be lost in a failover, so it is never the answer. */
    private Optional<BatchRecord> find(String batchId) {
      Limits.checkId("batch id", batchId);
      return storage.read(name, snapshot -> Ledger.find(snapshot, batchId, settings));
    }

    private Optional<BatchRecord> findDurable(String batchId) {
      Limits.checkId("batch id", batchId);
      return storage.readDurable(
          name, Deadline.after(patience), snapshot -> Ledger.find(snapshot, batchId, settings));
    }

    private Optional<BatchRecord> findDurableIf(String batchId, Predicate<BatchRecord> wanted) {
      return find(batchId).filter(wanted).flatMap(seen -> findDurable(batchId)).filter(wanted);
    }

    private Status schedule(String batchId, Function<Staging, Status> step) {
      Status status = stage(batchId, step);
      scheduler.wake();
      return status;
    }

    private Status stage(String batchId, Function<Staging, Status> step) {
      Limits.checkId("batch id", batchId);
      return lane(name)
          .writes
          .run(Deadline.after(patience), session -> step.apply(new Staging(session, settings)));
    }
  }
}
