package dev.stagebatch.store.engine;

import dev.stagebatch.BatchState;
import dev.stagebatch.OperationResult;
import dev.stagebatch.internal.batch.Batch;
import dev.stagebatch.internal.batch.BatchIds;
import dev.stagebatch.internal.batch.Fingerprint;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.bytes.Digest;
import dev.stagebatch.internal.feed.ChangePage;
import dev.stagebatch.internal.feed.ChangeScan;
import dev.stagebatch.internal.feed.CommitPage;
import dev.stagebatch.internal.feed.ResourceTrail;
import dev.stagebatch.internal.limits.Deadline;
import dev.stagebatch.internal.limits.Limits;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.internal.query.Guard;
import dev.stagebatch.internal.query.Lookup;
import dev.stagebatch.internal.query.Reading;
import dev.stagebatch.internal.query.Scan;
import dev.stagebatch.store.commit.Group;
import dev.stagebatch.store.format.PartFormat;
import dev.stagebatch.store.history.Followers;
import dev.stagebatch.store.history.HistoryReader;
import dev.stagebatch.store.layout.Rows;
import dev.stagebatch.store.ledger.BatchRecord;
import dev.stagebatch.store.ledger.Ledger;
import dev.stagebatch.store.ledger.ResultPages;
import dev.stagebatch.store.rules.Plan;
import dev.stagebatch.store.rules.SnapshotReader;
import dev.stagebatch.store.settings.EngineSettings;
import dev.stagebatch.store.staging.Staging;
import dev.stagebatch.store.storage.Storage;
import java.io.OutputStream;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.LongFunction;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** One store of an engine, for the length of one request. */
final class EngineStore implements Store {

  private final Engine engine;
  private final Storage storage;
  private final EngineSettings settings;
  private final String name;
  private final Duration patience;
  private final @Nullable String author;
  private final Runnable makeRoom;

  EngineStore(
      Engine engine, String name, Duration patience, @Nullable String author, Runnable makeRoom) {
    this.engine = engine;
    this.storage = engine.storage;
    this.settings = engine.settings;
    this.makeRoom = makeRoom;
    this.name = name;
    this.patience = patience;
    this.author = author;
  }

  @Override
  public Status commit(String batchId, Batch batch) {
    Deadline deadline = Deadline.after(patience);
    settings.checkSize(batch.operations().size());
    return engine
        .queue(name)
        .commit(
            Group.Entrant.of(name, Limits.checkId("batch id", batchId), batch, author), deadline);
  }

  @Override
  public Status dryRun(Batch batch) {
    settings.checkSize(batch.operations().size());
    return Status.finished(
        BatchIds.generate(),
        Fingerprint.EMPTY.plus(batch),
        readRows(
            rows -> {
              try (Plan plan = new Plan(rows, settings.sortMemory())) {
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
        .orElseGet(() -> schedule(batchId, staging -> staging.submit(batchId, expected, author)));
  }

  @Override
  public Status dryRunStaged(String batchId, String runId) {
    Limits.checkId("run id", runId);
    return schedule(batchId, staging -> staging.dryRunStaged(batchId, runId));
  }

  @Override
  public Optional<Status> status(String batchId, Duration wait) {
    engine.await(
        name,
        Deadline.after(wait),
        () -> find(batchId).map(record -> record.status().isFinished()).orElse(true));
    return findDurable(batchId).map(BatchRecord::status);
  }

  @Override
  public List<OperationResult> results(String batchId, long from) {
    Limits.checkId("batch id", batchId);
    Deadline deadline = Deadline.after(patience);
    makeRoom.run();
    return readDurable(
        deadline,
        rows -> ResultPages.from(rows, Ledger.require(rows, batchId, settings).status(), from));
  }

  @Override
  public Status discard(String batchId) {
    return findDurableIf(batchId, record -> record.status().isFinished())
        .map(BatchRecord::status)
        .orElseGet(() -> stage(batchId, staging -> staging.discard(batchId)));
  }

  @Override
  public Reading read(Lookup lookup) {
    return SnapshotReader.quickLookup(storage, name, lookup)
        .orElseGet(() -> readPage(rows -> SnapshotReader.lookup(rows, lookup)));
  }

  @Override
  public Reading query(Scan scan) {
    return readPage(rows -> SnapshotReader.scan(rows, scan));
  }

  /** Only durable commits are listed: after a failover, another could have the same version. */
  @Override
  public CommitPage commits(long after) {
    return readDurable(
        Deadline.after(patience), rows -> new HistoryReader(rows).commits(after, null));
  }

  @Override
  public CommitPage poll(String follower, Duration wait) {
    Guard.OnFollower.checkName(follower);
    Deadline deadline = Deadline.after(wait);
    while (true) {
      CommitPage page = commitsFor(follower).orElseGet(() -> start(follower));
      if (!page.commits().isEmpty()
          || !page.isLast()
          || !engine.await(
              name, deadline, () -> Followers.hasNews(storage, name, follower, page))) {
        return page;
      }
    }
  }

  @Override
  public ChangePage changes(ChangeScan scan) {
    return readPage(rows -> new HistoryReader(rows).changes(scan));
  }

  @Override
  public ChangePage trail(ResourceTrail trail) {
    return readPage(rows -> new HistoryReader(rows).trail(trail));
  }

  @Override
  public void export(LongFunction<OutputStream> target) {
    readRows(
        rows -> {
          SnapshotReader.export(rows, target);
          return true;
        });
  }

  private Optional<CommitPage> commitsFor(String follower) {
    return readDurable(
        Deadline.after(patience),
        rows ->
            Followers.position(rows, follower)
                .map(after -> new HistoryReader(rows).commits(after, follower)));
  }

  private CommitPage start(String follower) {
    return engine
        .queue(name)
        .writes()
        .run(
            Deadline.after(patience),
            transaction -> {
              long position = Followers.start(transaction.rows(), follower);
              return new HistoryReader(transaction.rows()).commits(position, follower);
            });
  }

  private <R> R readRows(Function<Rows, R> work) {
    return storage.read(snapshot -> work.apply(new Rows(snapshot, name)));
  }

  private <R> R readDurable(Deadline deadline, Function<Rows, R> work) {
    return storage.readDurable(deadline, snapshot -> work.apply(new Rows(snapshot, name)));
  }

  private <R> R readPage(Function<Rows, R> work) {
    makeRoom.run();
    return readRows(work);
  }

  /** What this finds may yet be lost in a failover, so it is never the answer. */
  private Optional<BatchRecord> find(String batchId) {
    Limits.checkId("batch id", batchId);
    return readRows(rows -> Ledger.find(rows, batchId, settings));
  }

  private Optional<BatchRecord> findDurable(String batchId) {
    Limits.checkId("batch id", batchId);
    return readDurable(Deadline.after(patience), rows -> Ledger.find(rows, batchId, settings));
  }

  private Optional<BatchRecord> findDurableIf(String batchId, Predicate<BatchRecord> wanted) {
    return find(batchId).filter(wanted).flatMap(seen -> findDurable(batchId)).filter(wanted);
  }

  private Status schedule(String batchId, Function<Staging, Status> step) {
    Status status = stage(batchId, step);
    engine.scheduler.wake();
    return status;
  }

  private Status stage(String batchId, Function<Staging, Status> step) {
    Limits.checkId("batch id", batchId);
    return engine
        .queue(name)
        .writes()
        .run(
            Deadline.after(patience),
            transaction -> step.apply(new Staging(transaction, settings)));
  }
}
