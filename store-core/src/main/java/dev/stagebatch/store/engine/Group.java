package dev.stagebatch.store.engine;

import dev.stagebatch.internal.batch.Batch;
import dev.stagebatch.internal.batch.Fingerprint;
import dev.stagebatch.internal.batch.Outcome;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.store.rules.Plan;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;

/** Decides the batches that share one transaction, each after the one before. */
final class Group {
  private final Session session;
  private final EngineSettings settings;
  private final Map<String, BatchRecord> records;
  private final Overlay overlay;

  /** A request to commit. Its tally is computed before it queues, outside the store's lock. */
  record Commit(String batchId, Batch batch, Fingerprint fingerprint) {}

  private Group(Session session, EngineSettings settings, List<Commit> commits) {
    this.session = session;
    this.settings = settings;
    this.records = Ledger.load(session.writer(), commits.stream().map(Commit::batchId).toList());
    this.overlay = new Overlay(session, commits.stream().map(Commit::batch).toList());
  }

  /** Returns, for each commit, what gives or throws its answer once the transaction is durable. */
  static List<Supplier<Status>> decide(
      Session session, EngineSettings settings, List<Commit> commits) {
    Group group = new Group(session, settings, commits);
    List<Supplier<Status>> answers = commits.stream().map(group::answer).toList();
    group.overlay.finish();
    return answers;
  }

  private Supplier<Status> answer(Commit commit) {
    BatchRecord recorded = records.get(commit.batchId);
    if (recorded != null) {
      return () -> Ledger.repeat(recorded, commit.fingerprint);
    }
    try {
      Ledger.refuseIfExpired(commit.batchId, overlay.state(), settings);
    } catch (ProblemException expired) {
      return () -> {
        throw expired;
      };
    }
    BatchRecord record =
        BatchRecord.unseen(commit.batchId)
            .finished(commit.fingerprint, apply(commit.batch), settings);
    records.put(commit.batchId, record);
    session.finish(record);
    return record::status;
  }

  private Outcome apply(Batch batch) {
    try (Plan plan = new Plan(overlay, settings.sortMemory())) {
      Outcome outcome = plan.decide(batch);
      if (outcome instanceof Outcome.Applied applied) {
        overlay.apply(plan, applied.version());
      }
      return outcome;
    }
  }
}
