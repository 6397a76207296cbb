package dev.stagebatch.store.engine;

import dev.stagebatch.BatchState;
import dev.stagebatch.OperationResult;
import dev.stagebatch.internal.batch.Batch;
import dev.stagebatch.internal.batch.BatchIds;
import dev.stagebatch.internal.batch.Fingerprint;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.common.Digest;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.protocol.BatchService;
import dev.stagebatch.internal.query.ReadGuard;
import dev.stagebatch.store.commit.CommitGroup;
import dev.stagebatch.store.format.PartFormat;
import dev.stagebatch.store.index.IndexCatalog;
import dev.stagebatch.store.layout.StoreIdentity;
import dev.stagebatch.store.ledger.BatchLedger;
import dev.stagebatch.store.ledger.BatchRecord;
import dev.stagebatch.store.ledger.BatchResultReader;
import dev.stagebatch.store.rules.CommitPlan;
import dev.stagebatch.store.rules.UniqueKeyNotReadyException;
import dev.stagebatch.store.staging.StagingOperations;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Commits and stages batches for one request, and reports what became of them. */
record EngineBatchService(RequestStoreAccess request) implements BatchService {
  @Override
  public Status commit(String batchId, Batch batch) {
    Deadline deadline = request.deadline();
    request.settings().checkSize(batch.operations().size());
    CommitGroup.PendingCommit pending =
        CommitGroup.PendingCommit.of(
            request.storeName(),
            Limits.checkId("batch id", batchId),
            batch,
            request.caller().author(),
            request.settings().thresholds());
    while (true) {
      try {
        return request.engine().queue(request.storeName()).commit(pending, deadline);
      } catch (UniqueKeyNotReadyException e) {
        request.engine().scheduler.wake();
        if (!request.await(
            deadline,
            () -> !request.readSmall(rows -> e.isStillBuilding(new IndexCatalog(rows))))) {
          throw e;
        }
      }
    }
  }

  @Override
  public Status dryRun(Batch batch) {
    request.settings().checkSize(batch.operations().size());
    return Status.finished(
        BatchIds.generate(),
        Fingerprint.EMPTY.plus(batch),
        request.readMetered(
            rows -> {
              try (CommitPlan plan = CommitPlan.forDryRun(new IndexCatalog(rows))) {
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
      request.engine().presorter.add(request.storeName(), appended.record(), part);
    }
    return appended.record().status();
  }

  @Override
  public Status submit(String batchId, @Nullable Fingerprint expected) {
    // Read first, so a repeated submit need not wait for the store's lock while its batch applies.
    Optional<BatchRecord> submitted =
        findDurableIf(batchId, record -> record.state() != BatchState.NEW);
    submitted.ifPresent(record -> StagingOperations.checkSubmit(record, expected));
    return submitted
        .map(BatchRecord::status)
        .orElseGet(
            () ->
                schedule(
                    batchId,
                    staging -> staging.submit(batchId, expected, request.caller().author())));
  }

  @Override
  public Status dryRunStaged(String batchId, String runId) {
    Limits.checkId("run id", runId);
    return schedule(batchId, staging -> staging.dryRunStaged(batchId, runId));
  }

  @Override
  public Optional<Status> status(String batchId, Duration wait) {
    request.await(
        Deadline.after(wait),
        () -> find(batchId).map(record -> record.status().isFinished()).orElse(true));
    return findDurable(batchId).map(BatchRecord::status);
  }

  @Override
  public List<OperationResult> results(String batchId, long from) {
    Limits.checkId("batch id", batchId);
    Deadline deadline = request.deadline();
    request.caller().await(LargeReadPermitKind.PAGE);
    return request.readDurable(
        deadline,
        rows ->
            BatchResultReader.from(
                rows, BatchLedger.require(rows, batchId, request.settings()).status(), from));
  }

  @Override
  public Status discard(String batchId) {
    return findDurableIf(batchId, record -> record.status().isFinished())
        .map(BatchRecord::status)
        .orElseGet(() -> stage(batchId, staging -> staging.discard(batchId)));
  }

  @Override
  public ReadGuard.OnStore identity() {
    return request
        .readDurable(request.deadline(), StoreIdentity::of)
        .orElseGet(
            () -> request.write(transaction -> StoreIdentity.makeIfAbsent(transaction.rows())));
  }

  @Override
  public long nextNumber(String sequence) {
    return request
        .engine()
        .queue(request.storeName())
        .sequences()
        .next(Limits.checkSequenceName(sequence), request.deadline());
  }

  /** Schedules the erasure of the store. The drop is recorded and polled like a staged batch. */
  Status drop(String dropId) {
    // A repeated request must not queue behind the drop that the first request began.
    return findDurableIf(dropId, record -> record.status().isDrop())
        .map(BatchRecord::status)
        .orElseGet(() -> schedule(dropId, staging -> staging.drop(dropId)));
  }

  /** Reads a batch's record, which a failover could still lose, so never show it to a client. */
  private Optional<BatchRecord> find(String batchId) {
    Limits.checkId("batch id", batchId);
    return request.readSmall(rows -> BatchLedger.find(rows, batchId, request.settings()));
  }

  private Optional<BatchRecord> findDurable(String batchId) {
    Limits.checkId("batch id", batchId);
    return request.readDurable(
        request.deadline(), rows -> BatchLedger.find(rows, batchId, request.settings()));
  }

  private Optional<BatchRecord> findDurableIf(String batchId, Predicate<BatchRecord> wanted) {
    return find(batchId).filter(wanted).flatMap(seen -> findDurable(batchId)).filter(wanted);
  }

  private Status schedule(String batchId, Function<StagingOperations, Status> step) {
    Status status = stage(batchId, step);
    request.engine().scheduler.wake();
    return status;
  }

  private <R> R stage(String batchId, Function<StagingOperations, R> step) {
    Limits.checkId("batch id", batchId);
    return request.write(
        transaction -> step.apply(new StagingOperations(transaction, request.settings())));
  }
}
