package dev.stagebatch.store.engine;

import dev.stagebatch.internal.wire.Batch;
import dev.stagebatch.internal.wire.Outcome;
import dev.stagebatch.internal.wire.Refusal;
import dev.stagebatch.internal.wire.Tally;
import dev.stagebatch.internal.wire.Verdict;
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
  record Commit(String batchId, Batch batch, Tally tally) {}

  private Group(Session session, EngineSettings settings, List<Commit> commits) {
    this.session = session;
    this.settings = settings;
    this.records = Ledger.load(session.writer(), commits.stream().map(Commit::batchId).toList());
    this.overlay = new Overlay(session, commits.stream().map(Commit::batch).toList());
  }

  /** Returns, for each commit, what gives or throws its answer once the transaction is durable. */
  static List<Supplier<Outcome>> decide(
      Session session, EngineSettings settings, List<Commit> commits) {
    Group group = new Group(session, settings, commits);
    List<Supplier<Outcome>> answers = commits.stream().map(group::answer).toList();
    group.overlay.finish();
    return answers;
  }

  private Supplier<Outcome> answer(Commit commit) {
    BatchRecord recorded = records.get(commit.batchId);
    if (recorded != null) {
      return () -> Ledger.repeat(recorded, commit.tally);
    }
    try {
      Ledger.refuseIfExpired(commit.batchId, overlay.state(), settings);
    } catch (Refusal expired) {
      return () -> {
        throw expired;
      };
    }
    BatchRecord record =
        BatchRecord.unseen(commit.batchId).finished(commit.tally, apply(commit.batch), settings);
    records.put(commit.batchId, record);
    session.finish(record);
    return record::outcome;
  }

  private Verdict apply(Batch batch) {
    try (Plan plan = new Plan(overlay, settings.sortMemory())) {
      Verdict verdict = plan.decide(batch);
      if (verdict instanceof Verdict.Applied applied) {
        overlay.apply(plan, applied.version());
      }
      return verdict;
    }
  }
}
