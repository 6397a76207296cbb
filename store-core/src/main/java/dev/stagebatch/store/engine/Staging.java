package dev.stagebatch.store.engine;

import dev.stagebatch.BatchState;
import dev.stagebatch.internal.wire.Batch;
import dev.stagebatch.internal.wire.Code;
import dev.stagebatch.internal.wire.Digest;
import dev.stagebatch.internal.wire.Outcome;
import dev.stagebatch.internal.wire.Refusal;
import dev.stagebatch.internal.wire.Tally;
import dev.stagebatch.internal.wire.Verdict;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The steps of a staged batch that a client asks for. Each is one transaction, and safe to repeat.
 */
final class Staging {
  private final Session session;
  private final EngineSettings settings;

  Staging(Session session, EngineSettings settings) {
    this.session = session;
    this.settings = settings;
  }

  Outcome append(String batchId, String partId, Batch part, Digest digest, byte[] content) {
    BatchRecord record = findOrStart(batchId);
    refuseIfDiscarded(record);
    Optional<Digest> earlier = session.writer().partDigest(batchId, partId);
    if (earlier.isPresent()) {
      if (!earlier.get().equals(digest)) {
        throw new Refusal(
            Code.ID_REUSED,
            "Part "
                + partId
                + " of batch "
                + batchId
                + " was already appended with other content. Use a new id.");
      }
      return record.outcome();
    }
    requireNew(record, "take another part");
    Tally tally = record.outcome().tally().plus(part);
    settings.checkSize(tally.count());
    session.writer().addPart(batchId, partId, record.parts(), digest, content);
    return session.record(record.withPart(tally, settings));
  }

  Outcome submit(String batchId, @Nullable Tally expected) {
    BatchRecord record = Ledger.require(session.writer(), batchId, settings);
    checkSubmit(record, expected);
    return record.state() == BatchState.NEW
        ? session.record(record.submitted(settings))
        : record.outcome();
  }

  static void checkSubmit(BatchRecord record, @Nullable Tally expected) {
    refuseIfDiscarded(record);
    if (expected != null) {
      Ledger.requireSame(record, expected);
    }
  }

  Outcome rehearse(String batchId, String runId) {
    Optional<BatchRecord> run = Ledger.find(session.writer(), runId, settings);
    if (run.isPresent()) {
      if (!batchId.equals(run.get().rehearses())) {
        throw new Refusal(
            Code.ID_REUSED, "The id " + runId + " is already in use. Give the dry run a new one.");
      }
      return run.get().outcome();
    }
    BatchRecord subject = Ledger.require(session.writer(), batchId, settings);
    refuseIfDiscarded(subject);
    requireNew(subject, "have a dry run");
    return session.record(subject.rehearsal(runId, settings));
  }

  /** An id that was never seen is recorded too, so that a late copy of its request is refused. */
  Outcome discard(String batchId) {
    BatchRecord record = findOrStart(batchId);
    return record.outcome().isFinished()
        ? record.outcome()
        : session.finish(
            record.finished(new Verdict.Discarded("A client discarded it."), settings));
  }

  private BatchRecord findOrStart(String batchId) {
    return Ledger.find(session.writer(), batchId, settings)
        .orElseGet(() -> BatchRecord.unseen(batchId));
  }

  private static void refuseIfDiscarded(BatchRecord record) {
    if (record.outcome().verdict() instanceof Verdict.Discarded discarded) {
      throw new Refusal(
          Code.BATCH_DISCARDED,
          "Batch "
              + record.id()
              + " was discarded and will never be applied. "
              + discarded.reason()
              + " Use a new id.");
    }
  }

  private static void requireNew(BatchRecord record, String wish) {
    if (record.state() != BatchState.NEW) {
      throw new Refusal(
          Code.WRONG_STATE,
          "Batch "
              + record.id()
              + " was already submitted and is "
              + record.state()
              + ", so it cannot "
              + wish
              + ".");
    }
  }
}
