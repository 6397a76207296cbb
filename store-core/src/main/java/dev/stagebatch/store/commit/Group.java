package dev.stagebatch.store.commit;

import dev.stagebatch.Operation;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.batch.Batch;
import dev.stagebatch.internal.batch.Fingerprint;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.batch.Outcome;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.limits.Threshold;
import dev.stagebatch.internal.limits.Thresholds;
import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.internal.query.Guard;
import dev.stagebatch.internal.resource.Keys;
import dev.stagebatch.store.history.Followers;
import dev.stagebatch.store.index.Catalog;
import dev.stagebatch.store.layout.BatchRows;
import dev.stagebatch.store.layout.Identity;
import dev.stagebatch.store.layout.Rows;
import dev.stagebatch.store.ledger.BatchRecord;
import dev.stagebatch.store.ledger.Ledger;
import dev.stagebatch.store.rules.KeyNotReadyException;
import dev.stagebatch.store.rules.Plan;
import dev.stagebatch.store.rules.UniqueKeys;
import dev.stagebatch.store.settings.EngineSettings;
import dev.stagebatch.store.storage.Span;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Decides the batches that share one transaction, each after the one before. */
public final class Group {
  private final WriteTransaction transaction;
  private final EngineSettings settings;

  /**
   * A request to commit, with what can be computed before it queues, outside the store's lock.
   *
   * @param author the name of the token that sent it
   * @param reads the keys that deciding it is going to read, or the first of them
   */
  public record Entrant(
      String batchId,
      Batch batch,
      @Nullable String author,
      Fingerprint fingerprint,
      List<byte[]> reads) {

    public static Entrant of(
        String store, String batchId, Batch batch, @Nullable String author, Thresholds thresholds) {
      List<byte[]> reads = new ArrayList<>(List.of(BatchRows.key(store, batchId)));
      Set<ResourceKey> keys = new TreeSet<>(Keys.ORDER); // ids can share a hash code
      Set<String> types = new HashSet<>();
      for (Op op : batch.operations()) {
        if (mayReadAhead(thresholds, keys.size())) {
          keys.add(op.key());
          types.add(op.key().type());
          keys.addAll(op.content() == null ? List.of() : op.content().refs());
        }
      }
      for (Guard guard : batch.guards()) {
        if (guard instanceof Guard.OnKey on && mayReadAhead(thresholds, keys.size())) {
          keys.add(on.key());
        } else if (guard instanceof Guard.OnFollower on) {
          reads.add(Followers.key(store, on.name()));
        } else if (guard instanceof Guard.OnStore) {
          reads.add(Identity.key(store));
        }
      }
      keys.forEach(key -> reads.add(Rows.key(store, key)));
      types.forEach(type -> reads.add(Catalog.key(store, type)));
      return new Entrant(batchId, batch, author, Fingerprint.EMPTY.plus(batch), reads);
    }
  }

  private Group(WriteTransaction transaction, EngineSettings settings) {
    this.transaction = transaction;
    this.settings = settings;
  }

  /**
   * Returns, for the first entrant and as many more as the transaction has room for, what gives or
   * throws its answer once the transaction is durable.
   */
  static List<Supplier<Status>> decide(
      WriteTransaction transaction, EngineSettings settings, List<Entrant> entrants) {
    transaction.rows().readAhead(reads(entrants));
    transaction.rows().buffer().readAhead(scans(transaction.catalog(), entrants));
    Group group = new Group(transaction, settings);
    List<Supplier<Status>> answers = new ArrayList<>();
    while (answers.size() < entrants.size() && !transaction.isFull()) {
      answers.add(group.answer(entrants.get(answers.size())));
    }
    return answers;
  }

  /** Each once: most batches share their types, and many a parent. */
  static List<byte[]> reads(List<Entrant> entrants) {
    Set<byte[]> seen = new TreeSet<>(Span.ORDER);
    return entrants.stream().flatMap(entrant -> entrant.reads.stream()).filter(seen::add).toList();
  }

  /**
   * Returns the links to what they delete, and the holders of the unique values that they write.
   */
  private static List<Span> scans(Catalog catalog, List<Entrant> entrants) {
    Set<ResourceKey> deletes = new TreeSet<>(Keys.ORDER);
    List<Span> spans = new ArrayList<>();
    for (Entrant entrant : entrants) {
      for (Op op : entrant.batch.operations()) {
        if (!mayReadAhead(catalog.rows().thresholds(), deletes.size() + spans.size())) {
          break;
        } else if (op.kind() == Operation.Kind.DELETE) {
          deletes.add(op.key());
        }
        spans.addAll(UniqueKeys.reads(catalog, op));
      }
    }
    spans.addAll(catalog.rows().linksTo(deletes));
    return spans;
  }

  private static boolean mayReadAhead(Thresholds thresholds, int soFar) {
    return !thresholds.isReached(Threshold.GROUP_READ_AHEAD_KEYS, soFar);
  }

  private Supplier<Status> answer(Entrant entrant) {
    Optional<BatchRecord> recorded = Ledger.load(transaction.rows(), entrant.batchId);
    if (recorded.isPresent()) {
      return () -> Ledger.repeat(recorded.get(), entrant.fingerprint);
    }
    try {
      Ledger.refuseIfExpired(entrant.batchId, transaction.rows().state(), settings);
    } catch (ProblemException expired) {
      return () -> {
        throw expired;
      };
    }
    try (Plan plan = new Plan(transaction.catalog())) {
      Outcome outcome = plan.decide(entrant.batch);
      transaction.apply(plan, outcome, entrant.batchId, entrant.author);
      Status status =
          transaction.finish(
              BatchRecord.unseen(entrant.batchId).finished(entrant.fingerprint, outcome, settings));
      return () -> status;
    } catch (KeyNotReadyException notYet) { // the key that it has declared must stay
      return () -> {
        throw notYet;
      };
    }
  }
}
