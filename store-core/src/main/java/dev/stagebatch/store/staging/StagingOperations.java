package dev.stagebatch.store.staging;

import dev.stagebatch.BatchState;
import dev.stagebatch.internal.batch.Batch;
import dev.stagebatch.internal.batch.Fingerprint;
import dev.stagebatch.internal.batch.Outcome;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.common.Digest;
import dev.stagebatch.internal.protocol.ProblemCode;
import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.store.commit.WriteTransaction;
import dev.stagebatch.store.layout.RowWriter;
import dev.stagebatch.store.ledger.BatchLedger;
import dev.stagebatch.store.ledger.BatchRecord;
import dev.stagebatch.store.settings.EngineSettings;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The client's operations on a staged batch. Each is one transaction, and is safe to repeat. */
public final class StagingOperations {
  private final WriteTransaction transaction;
  private final EngineSettings settings;

  public record Appended(BatchRecord record, boolean isNew) {}

  public StagingOperations(WriteTransaction transaction, EngineSettings settings) {
    this.transaction = transaction;
    this.settings = settings;
  }

  /**
   * Stores a part, unless it is a repeat. Returns the batch's record, and whether the part is new.
   */
  public Appended append(String batchId, String partId, Batch part, Digest digest, byte[] content) {
    BatchRecord record = findOrStart(batchId);
    refuseIfDiscarded(record);
    Optional<Digest> earlier = transaction.rows().batches().partDigest(batchId, partId);
    if (earlier.isPresent()) {
      if (!earlier.get().equals(digest)) {
        throw new ProblemException(
            ProblemCode.ID_REUSED,
            "Part "
                + partId
                + " of batch "
                + batchId
                + " was already appended with other content. Use a new id.");
      }
      return new Appended(record, false);
    }
    requireNew(record, "take another part");
    Fingerprint fingerprint = record.status().fingerprint().plus(part);
    settings.checkSize(fingerprint.count());
    transaction.rows().batches().addPart(batchId, partId, digest);
    transaction.rows().batches().addPartContent(batchId, record.parts(), content);
    BatchRecord grown = record.withPart(fingerprint, settings);
    transaction.record(grown);
    return new Appended(grown, true);
  }

  public Status submit(String batchId, @Nullable Fingerprint expected, @Nullable String author) {
    BatchRecord record = BatchLedger.require(transaction.rows(), batchId, settings);
    checkSubmit(record, expected);
    return record.state() == BatchState.NEW
        ? transaction.record(record.submitted(author, settings))
        : record.status();
  }

  public static void checkSubmit(BatchRecord record, @Nullable Fingerprint expected) {
    refuseIfDiscarded(record);
    if (expected != null) {
      BatchLedger.requireSame(record, expected);
    }
  }

  public Status dryRunStaged(String batchId, String runId) {
    Optional<BatchRecord> run = BatchLedger.find(transaction.rows(), runId, settings);
    if (run.isPresent()) {
      if (!batchId.equals(run.get().dryRunOf())) {
        throw new ProblemException(
            ProblemCode.ID_REUSED,
            "The id " + runId + " is already in use. Give the dry run a new one.");
      }
      return run.get().status();
    }
    BatchRecord subject = BatchLedger.require(transaction.rows(), batchId, settings);
    refuseIfDiscarded(subject);
    requireNew(subject, "have a dry run");
    return transaction.record(subject.dryRun(runId, settings));
  }

  public Status drop(String dropId) {
    Optional<BatchRecord> known = BatchLedger.find(transaction.rows(), dropId, settings);
    if (known.isPresent()) {
      return BatchLedger.repeat(known.get(), Fingerprint.DROP);
    }
    // Unfinished batches are listed by their stored parts, so give the drop request an empty one.
    transaction.rows().batches().addPartContent(dropId, 0, RowWriter.NOTHING);
    return transaction.record(BatchRecord.drop(dropId, settings));
  }

  /** Discards a batch. An unknown id is recorded too, so that a late request with it is refused. */
  public Status discard(String batchId) {
    BatchRecord record = findOrStart(batchId);
    return record.status().isFinished()
        ? record.status()
        : transaction.finish(record.finished(Outcome.Discarded.BY_CLIENT, settings));
  }

  private BatchRecord findOrStart(String batchId) {
    return BatchLedger.find(transaction.rows(), batchId, settings)
        .orElseGet(() -> BatchRecord.unseen(batchId));
  }

  private static void refuseIfDiscarded(BatchRecord record) {
    if (record.status().outcome() instanceof Outcome.Discarded discarded) {
      throw new ProblemException(
          ProblemCode.BATCH_DISCARDED,
          "Batch "
              + record.id()
              + " was discarded and will never be applied. "
              + discarded.reason()
              + " Use a new id.");
    }
  }

  private static void requireNew(BatchRecord record, String action) {
    if (record.state() != BatchState.NEW) {
      throw new ProblemException(
          ProblemCode.WRONG_STATE,
          "Batch "
              + record.id()
              + " was already submitted and is "
              + record.state()
              + ", so it cannot "
              + action
              + ".");
    }
  }
}
