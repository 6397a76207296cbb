package dev.stagebatch.store.commit;

import dev.stagebatch.internal.batch.Batch;
import dev.stagebatch.internal.batch.Fingerprint;
import dev.stagebatch.internal.batch.Outcome;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.store.ledger.BatchRecord;
import dev.stagebatch.store.ledger.Ledger;
import dev.stagebatch.store.rules.Plan;
import dev.stagebatch.store.settings.EngineSettings;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;

/** Decides the batches that share one transaction, each after the one before. */
public final class Group {
  private final WriteTransaction transaction;
  private final EngineSettings settings;
  private final Map<String, BatchRecord> records;
  private final Overlay overlay;

  /**
   * A request to commit. Its fingerprint is computed before it queues, outside the store's lock.
   */
  public record Entrant(String batchId, Batch batch, Fingerprint fingerprint) {}

  private Group(WriteTransaction transaction, EngineSettings settings, List<Entrant> entrants) {
    this.transaction = transaction;
    this.settings = settings;
    this.records =
        Ledger.load(transaction.writer(), entrants.stream().map(Entrant::batchId).toList());
    this.overlay = new Overlay(transaction, entrants.stream().map(Entrant::batch).toList());
  }

  /** Returns, for each entrant, what gives or throws its answer once the transaction is durable. */
  static List<Supplier<Status>> decide(
      WriteTransaction transaction, EngineSettings settings, List<Entrant> entrants) {
    Group group = new Group(transaction, settings, entrants);
    List<Supplier<Status>> answers = entrants.stream().map(group::answer).toList();
    group.overlay.finish();
    return answers;
  }

  private Supplier<Status> answer(Entrant entrant) {
    BatchRecord recorded = records.get(entrant.batchId);
    if (recorded != null) {
      return () -> Ledger.repeat(recorded, entrant.fingerprint);
    }
    try {
      Ledger.refuseIfExpired(entrant.batchId, overlay.state(), settings);
    } catch (ProblemException expired) {
      return () -> {
        throw expired;
      };
    }
    BatchRecord record =
        BatchRecord.unseen(entrant.batchId)
            .finished(entrant.fingerprint, apply(entrant.batch), settings);
    records.put(entrant.batchId, record);
    transaction.finish(record);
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
