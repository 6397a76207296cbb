package dev.stagebatch.store.commit;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.batch.Batch;
import dev.stagebatch.internal.batch.Fingerprint;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.batch.Outcome;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.internal.query.ReadGuard;
import dev.stagebatch.internal.resource.ResourceKeys;
import dev.stagebatch.store.history.FollowerPositions;
import dev.stagebatch.store.index.IndexCatalog;
import dev.stagebatch.store.layout.BatchRowReader;
import dev.stagebatch.store.layout.RowReader;
import dev.stagebatch.store.layout.StoreIdentity;
import dev.stagebatch.store.ledger.BatchLedger;
import dev.stagebatch.store.ledger.BatchRecord;
import dev.stagebatch.store.rules.CommitPlan;
import dev.stagebatch.store.rules.UniqueKeyChecker;
import dev.stagebatch.store.rules.UniqueKeyNotReadyException;
import dev.stagebatch.store.settings.EngineSettings;
import dev.stagebatch.store.storage.KeyRange;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Decides the batches that share one transaction, each after the one before. */
public final class CommitGroup {
  private final WriteTransaction transaction;
  private final EngineSettings settings;

  /**
   * A request to commit, with what can be computed before it queues, outside the store's lock.
   *
   * @param author the name of the token that sent it
   * @param reads the keys that deciding it is going to read, or the first of them
   */
  public record PendingCommit(
      String batchId,
      Batch batch,
      @Nullable String author,
      Fingerprint fingerprint,
      List<byte[]> reads) {

    public static PendingCommit of(
        String store, String batchId, Batch batch, @Nullable String author, Thresholds thresholds) {
      List<byte[]> reads = new ArrayList<>(List.of(BatchRowReader.key(store, batchId)));
      Set<ResourceKey> keys = new TreeSet<>(ResourceKeys.ORDER); // ids can share a hash code
      Set<String> types = new HashSet<>();
      for (Op op : batch.operations()) {
        if (mayReadAhead(thresholds, keys.size())) {
          keys.add(op.key());
          types.add(op.key().type());
          op.content().ifPresent(content -> keys.addAll(content.refs()));
        }
      }
      for (ReadGuard guard : batch.guards()) {
        if (guard instanceof ReadGuard.OnKey on && mayReadAhead(thresholds, keys.size())) {
          keys.add(on.key());
        } else if (guard instanceof ReadGuard.OnFollower on) {
          reads.add(FollowerPositions.key(store, on.name()));
        } else if (guard instanceof ReadGuard.OnStore) {
          reads.add(StoreIdentity.key(store));
        }
      }
      keys.forEach(key -> reads.add(RowReader.key(store, key)));
      types.forEach(type -> reads.add(IndexCatalog.key(store, type)));
      return new PendingCommit(batchId, batch, author, Fingerprint.EMPTY.plus(batch), reads);
    }
  }

  private CommitGroup(WriteTransaction transaction, EngineSettings settings) {
    this.transaction = transaction;
    this.settings = settings;
  }

  /**
   * Returns, for the first entrant and as many more as the transaction has room for, what gives or
   * throws its answer once the transaction is durable.
   */
  static List<Supplier<Status>> decide(
      WriteTransaction transaction, EngineSettings settings, List<PendingCommit> entrants) {
    transaction.rows().readAhead(reads(entrants));
    transaction.rows().buffer().readAhead(scans(transaction.catalog(), entrants));
    CommitGroup group = new CommitGroup(transaction, settings);
    List<Supplier<Status>> answers = new ArrayList<>();
    while (answers.size() < entrants.size() && !transaction.isFull()) {
      answers.add(group.answer(entrants.get(answers.size())));
    }
    return answers;
  }

  /** Each once: most batches share their types, and many a parent. */
  static List<byte[]> reads(List<PendingCommit> entrants) {
    Set<byte[]> seen = new TreeSet<>(KeyRange.ORDER);
    return entrants.stream().flatMap(entrant -> entrant.reads.stream()).filter(seen::add).toList();
  }

  /**
   * Returns the links to what they delete, and the holders of the unique values that they write.
   */
  private static List<KeyRange> scans(IndexCatalog catalog, List<PendingCommit> entrants) {
    Set<ResourceKey> deletes = new TreeSet<>(ResourceKeys.ORDER);
    List<KeyRange> spans = new ArrayList<>();
    for (PendingCommit entrant : entrants) {
      for (Op op : entrant.batch.operations()) {
        if (!mayReadAhead(catalog.rows().thresholds(), deletes.size() + spans.size())) {
          break;
        } else if (op instanceof Op.Delete) {
          deletes.add(op.key());
        }
        spans.addAll(UniqueKeyChecker.reads(catalog, op));
      }
    }
    spans.addAll(catalog.rows().linksTo(deletes));
    return spans;
  }

  private static boolean mayReadAhead(Thresholds thresholds, int soFar) {
    return !thresholds.isReached(Threshold.GROUP_READ_AHEAD_KEYS, soFar);
  }

  private Supplier<Status> answer(PendingCommit entrant) {
    Optional<BatchRecord> recorded = BatchLedger.load(transaction.rows(), entrant.batchId);
    if (recorded.isPresent()) {
      return () -> BatchLedger.repeat(recorded.get(), entrant.fingerprint);
    }
    try {
      BatchLedger.refuseIfExpired(entrant.batchId, transaction.rows().state(), settings);
    } catch (ProblemException expired) {
      return () -> {
        throw expired;
      };
    }
    try (CommitPlan plan = CommitPlan.forCommit(transaction.catalog())) {
      Outcome outcome = plan.decide(entrant.batch);
      transaction.apply(plan, outcome, entrant.batchId, entrant.author);
      Status status =
          transaction.finish(
              BatchRecord.unseen(entrant.batchId).finished(entrant.fingerprint, outcome, settings));
      return () -> status;
    } catch (UniqueKeyNotReadyException notYet) { // the key that it has declared must stay
      return () -> {
        throw notYet;
      };
    }
  }
}
