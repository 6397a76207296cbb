package dev.stagebatch.store.engine;

import dev.stagebatch.BatchState;
import dev.stagebatch.OperationResult;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.batch.Batch;
import dev.stagebatch.internal.batch.BatchIds;
import dev.stagebatch.internal.batch.Fingerprint;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.common.Digest;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.feed.ChangePage;
import dev.stagebatch.internal.feed.ChangesRequest;
import dev.stagebatch.internal.feed.CommitPage;
import dev.stagebatch.internal.feed.ResourceHistoryRequest;
import dev.stagebatch.internal.field.IndexDefinition;
import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.internal.query.IndexStatus;
import dev.stagebatch.internal.query.LookupRequest;
import dev.stagebatch.internal.query.QueryRequest;
import dev.stagebatch.internal.query.ReadGuard;
import dev.stagebatch.internal.query.ReadResponse;
import dev.stagebatch.internal.resource.ResourceDetails;
import dev.stagebatch.internal.resource.TypeCounts;
import dev.stagebatch.store.commit.CommitGroup;
import dev.stagebatch.store.commit.WriteTransaction;
import dev.stagebatch.store.format.PartFormat;
import dev.stagebatch.store.history.FollowerPositions;
import dev.stagebatch.store.history.HistoryReader;
import dev.stagebatch.store.index.IndexCatalog;
import dev.stagebatch.store.index.IndexStatusReader;
import dev.stagebatch.store.layout.InventoryReader;
import dev.stagebatch.store.layout.StoreIdentity;
import dev.stagebatch.store.ledger.BatchLedger;
import dev.stagebatch.store.ledger.BatchRecord;
import dev.stagebatch.store.ledger.ResultPages;
import dev.stagebatch.store.rules.CommitPlan;
import dev.stagebatch.store.rules.SnapshotReader;
import dev.stagebatch.store.rules.UniqueKeyNotReadyException;
import dev.stagebatch.store.settings.EngineSettings;
import dev.stagebatch.store.staging.StagingOperations;
import java.io.OutputStream;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.LongFunction;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One store of an engine, for the length of one request. */
final class EngineStore implements Store {

  private static final Logger LOG = LoggerFactory.getLogger(EngineStore.class);
  private static final Duration REGISTRATION_TIMEOUT = Duration.ofMillis(100);

  private final Engine engine;
  private final EngineSettings settings;
  private final String name;
  private final Duration queueTimeout;
  private final Caller caller;
  private final RequestReads reads;

  EngineStore(Engine engine, String name, Duration queueTimeout, Caller caller) {
    this.engine = engine;
    this.settings = engine.settings;
    this.name = name;
    this.queueTimeout = queueTimeout;
    this.caller = caller;
    this.reads = new RequestReads(engine, name, queueTimeout, caller);
  }

  @Override
  public Status commit(String batchId, Batch batch) {
    Deadline deadline = Deadline.after(queueTimeout);
    settings.checkSize(batch.operations().size());
    CommitGroup.PendingCommit entrant =
        CommitGroup.PendingCommit.of(
            name,
            Limits.checkId("batch id", batchId),
            batch,
            caller.author(),
            settings.thresholds());
    while (true) {
      try {
        return engine.queue(name).commit(entrant, deadline);
      } catch (UniqueKeyNotReadyException e) {
        engine.scheduler.wake();
        if (!engine.await(
            name, deadline, () -> !reads.small(rows -> e.stillHolds(new IndexCatalog(rows))))) {
          throw e;
        }
      }
    }
  }

  @Override
  public Status dryRun(Batch batch) {
    settings.checkSize(batch.operations().size());
    return Status.finished(
        BatchIds.generate(),
        Fingerprint.EMPTY.plus(batch),
        reads.metered(
            rows -> {
              try (CommitPlan plan = new CommitPlan(new IndexCatalog(rows))) {
                return plan.decide(batch);
              }
            }));
  }

  @Override
  public Status append(String batchId, String partId, Batch part) {
    Limits.checkId("part id", partId);
    Digest digest = Fingerprint.EMPTY.plus(part).digest();
    byte[] content = PartFormat.encode(part);
    StagingOperations.Appended appended =
        stage(batchId, staging -> staging.append(batchId, partId, part, digest, content));
    if (appended.isNew()) {
      engine.presort.add(name, appended.record(), part);
    }
    return appended.record().status();
  }

  @Override
  public Status submit(String batchId, @Nullable Fingerprint expected) {
    // A repeated submit must not queue behind the promotion that the first one began.
    Optional<BatchRecord> submitted =
        findDurableIf(batchId, record -> record.state() != BatchState.NEW);
    submitted.ifPresent(record -> StagingOperations.checkSubmit(record, expected));
    return submitted
        .map(BatchRecord::status)
        .orElseGet(
            () -> schedule(batchId, staging -> staging.submit(batchId, expected, caller.author())));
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
    Deadline deadline = Deadline.after(queueTimeout);
    caller.await(ReadPermit.PAGE);
    return reads.durable(
        deadline,
        rows ->
            ResultPages.from(rows, BatchLedger.require(rows, batchId, settings).status(), from));
  }

  @Override
  public Status discard(String batchId) {
    return findDurableIf(batchId, record -> record.status().isFinished())
        .map(BatchRecord::status)
        .orElseGet(() -> stage(batchId, staging -> staging.discard(batchId)));
  }

  @Override
  public ReadGuard.OnStore identity() {
    return reads
        .durable(Deadline.after(queueTimeout), StoreIdentity::of)
        .orElseGet(
            () ->
                write(queueTimeout, transaction -> StoreIdentity.makeIfAbsent(transaction.rows())));
  }

  @Override
  public ReadResponse read(LookupRequest lookup) {
    return SnapshotReader.quickLookup(engine.storage, name, settings.thresholds(), lookup)
        .orElseGet(() -> reads.page(rows -> SnapshotReader.lookup(rows, lookup)));
  }

  @Override
  public ReadResponse query(QueryRequest scan) {
    List<IndexDefinition> lacking = new ArrayList<>();
    ReadResponse reading =
        reads.metered(
            rows -> {
              IndexCatalog catalog = new IndexCatalog(rows);
              lacking.addAll(caller.mayWrite() ? catalog.lacking(scan.indexes()) : List.of());
              return SnapshotReader.scan(catalog, scan, engine.sorts, engine::queried);
            });
    if (!lacking.isEmpty()) {
      tryToRegister(lacking.stream().distinct().toList());
    }
    return reading;
  }

  @Override
  public List<IndexStatus> indexes() {
    return reads.page(
        rows ->
            new IndexCatalog(rows)
                .all().stream().map(index -> IndexStatusReader.of(rows, index)).toList());
  }

  @Override
  public List<IndexStatus> dropIndexes(String indexName) {
    List<IndexStatus> dropped =
        write(queueTimeout, transaction -> transaction.catalog().drop(indexName));
    engine.scheduler.wake();
    return dropped;
  }

  @Override
  public List<String> stores(String after) {
    return reads.metered(rows -> InventoryReader.stores(rows, after, caller::mayRead));
  }

  @Override
  public TypeCounts types(String after) {
    return reads.metered(rows -> InventoryReader.types(rows, after));
  }

  @Override
  public ResourceDetails describe(ResourceKey key) {
    return reads.metered(rows -> InventoryReader.describe(rows, key));
  }

  @Override
  public List<Status> unfinished(String after) {
    return reads.page(
        rows ->
            InventoryReader.firstPage(
                rows, BatchLedger.unfinished(rows, after).map(BatchRecord::status)));
  }

  @Override
  public Status drop(String dropId) {
    // A repeat must not queue behind the drop that the first request began.
    return findDurableIf(dropId, record -> record.status().isDrop())
        .map(BatchRecord::status)
        .orElseGet(() -> schedule(dropId, staging -> staging.drop(dropId)));
  }

  /** Only durable commits are listed: after a failover, another could have the same version. */
  @Override
  public CommitPage commits(long after) {
    return reads.durable(
        Deadline.after(queueTimeout), rows -> new HistoryReader(rows).commits(after, null));
  }

  @Override
  public CommitPage poll(String follower, Duration wait) {
    ReadGuard.OnFollower.checkName(follower);
    Deadline deadline = Deadline.after(wait);
    while (true) {
      CommitPage page = commitsFor(follower).orElseGet(() -> start(follower));
      if (!page.commits().isEmpty()
          || !page.isLast()
          || !engine.await(
              name,
              deadline,
              () -> FollowerPositions.hasNews(engine.storage, name, follower, page))) {
        return page;
      }
    }
  }

  @Override
  public ChangePage changes(ChangesRequest scan) {
    return reads.page(rows -> new HistoryReader(rows).changes(scan));
  }

  @Override
  public ChangePage trail(ResourceHistoryRequest trail) {
    return reads.page(rows -> new HistoryReader(rows).trail(trail));
  }

  @Override
  public void export(LongFunction<OutputStream> target) {
    reads.export(target);
  }

  /** A query does not wait for writers. If they are in the way, the next one tries again. */
  private void tryToRegister(List<IndexDefinition> indexes) {
    try {
      write(
          REGISTRATION_TIMEOUT,
          transaction -> {
            if (!transaction.hasDraft()) {
              transaction.catalog().registerMissing(indexes);
            }
            return true;
          });
      engine.scheduler.wake();
    } catch (ProblemException e) {
      LOG.debug("A query could not declare its indexes in store {}.", name, e);
    }
  }

  private <R> R write(Duration wait, Function<WriteTransaction, R> work) {
    return engine.queue(name).writes().run(Deadline.after(wait), work);
  }

  private Optional<CommitPage> commitsFor(String follower) {
    return reads.durable(
        Deadline.after(queueTimeout),
        rows ->
            FollowerPositions.position(rows, follower)
                .map(after -> new HistoryReader(rows).commits(after, follower)));
  }

  private CommitPage start(String follower) {
    return write(
        queueTimeout,
        transaction -> {
          long position = FollowerPositions.start(transaction.rows(), follower);
          return new HistoryReader(transaction.rows()).commits(position, follower);
        });
  }

  /** What this finds may yet be lost in a failover, so it is never the answer. */
  private Optional<BatchRecord> find(String batchId) {
    Limits.checkId("batch id", batchId);
    return reads.small(rows -> BatchLedger.find(rows, batchId, settings));
  }

  private Optional<BatchRecord> findDurable(String batchId) {
    Limits.checkId("batch id", batchId);
    return reads.durable(
        Deadline.after(queueTimeout), rows -> BatchLedger.find(rows, batchId, settings));
  }

  private Optional<BatchRecord> findDurableIf(String batchId, Predicate<BatchRecord> wanted) {
    return find(batchId).filter(wanted).flatMap(seen -> findDurable(batchId)).filter(wanted);
  }

  private Status schedule(String batchId, Function<StagingOperations, Status> step) {
    Status status = stage(batchId, step);
    engine.scheduler.wake();
    return status;
  }

  private <R> R stage(String batchId, Function<StagingOperations, R> step) {
    Limits.checkId("batch id", batchId);
    return write(
        queueTimeout, transaction -> step.apply(new StagingOperations(transaction, settings)));
  }
}
