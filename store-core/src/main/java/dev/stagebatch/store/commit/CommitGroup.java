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
import dev.stagebatch.store.layout.BatchRecordRowReader;
import dev.stagebatch.store.layout.RowReader;
import dev.stagebatch.store.layout.RowWriter;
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

/** Applies or rejects the batches that share one transaction. Each sees earlier ones' effects. */
public final class CommitGroup {
  private final WriteTransaction transaction;
  private final EngineSettings settings;

  /**
   * A commit request, with everything that can be computed before taking the store's lock.
   *
   * @param author the name of the token that sent the request
   * @param reads the storage keys that deciding the batch will read, up to the prefetch limit
   */
  public record PendingCommit(
      String batchId,
      Batch batch,
      @Nullable String author,
      Fingerprint fingerprint,
      List<byte[]> reads) {

    public static PendingCommit of(
        String store, String batchId, Batch batch, @Nullable String author, Thresholds thresholds) {
      List<byte[]> reads = new ArrayList<>(List.of(BatchRecordRowReader.key(store, batchId)));
      Set<ResourceKey> keys = new TreeSet<>(ResourceKeys.ORDER); // ids may collide in a hash set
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

  /** Applies a batch of the store's own making, in a transaction that holds no other batch. */
  public static Status decideOwn(
      WriteTransaction transaction, EngineSettings settings, String batchId, List<Op> operations) {
    PendingCommit commit =
        PendingCommit.of(
            transaction.rows().store(),
            batchId,
            new Batch(operations, List.of()),
            null,
            settings.thresholds());
    return new CommitGroup(transaction, settings).answer(commit).get();
  }

  /**
   * Applies or rejects the first batch, and as many more as the transaction has room for. Once the
   * transaction is durable, each supplier gives one batch's status or throws its failure.
   */
  static List<Supplier<Status>> decide(
      WriteTransaction transaction, EngineSettings settings, List<PendingCommit> commits) {
    transaction.rows().readAhead(reads(commits));
    transaction.rows().buffer().readAhead(scans(transaction, commits));
    CommitGroup group = new CommitGroup(transaction, settings);
    List<Supplier<Status>> answers = new ArrayList<>();
    while (answers.size() < commits.size() && !transaction.isFull()) {
      answers.add(group.answer(commits.get(answers.size())));
    }
    return answers;
  }

  /** Returns distinct keys to prefetch: batches often share types and referenced resources. */
  static List<byte[]> reads(List<PendingCommit> commits) {
    Set<byte[]> seen = new TreeSet<>(KeyRange.ORDER);
    return commits.stream().flatMap(commit -> commit.reads.stream()).filter(seen::add).toList();
  }

  /**
   * Returns key ranges to prefetch: references to deleted resources, and unique index entries. It
   * stops once the read cache is full, since that could not hold their entries.
   */
  private static List<KeyRange> scans(WriteTransaction transaction, List<PendingCommit> commits) {
    RowWriter rows = transaction.rows();
    Set<ResourceKey> deletes = new TreeSet<>(ResourceKeys.ORDER);
    List<KeyRange> ranges = new ArrayList<>();
    List<Op> operations =
        commits.stream().flatMap(commit -> commit.batch.operations().stream()).toList();
    for (List<Op> chunk : rows.chunks(operations)) {
      if (rows.buffer().hasRoom()
          && mayReadAhead(rows.thresholds(), deletes.size() + ranges.size())) {
        chunk.stream().filter(Op.Delete.class::isInstance).map(Op::key).forEach(deletes::add);
        ranges.addAll(UniqueKeyChecker.rangesToRead(transaction.catalog(), chunk));
      }
    }
    ranges.addAll(rows.linksTo(deletes));
    return ranges;
  }

  private static boolean mayReadAhead(Thresholds thresholds, int soFar) {
    return !thresholds.isReached(Threshold.GROUP_READ_AHEAD_KEYS, soFar);
  }

  private Supplier<Status> answer(PendingCommit commit) {
    Optional<BatchRecord> recorded = BatchLedger.load(transaction.rows(), commit.batchId);
    if (recorded.isPresent()) {
      return () -> BatchLedger.repeat(recorded.get(), commit.fingerprint);
    }
    try {
      BatchLedger.refuseIfExpired(commit.batchId, transaction.rows().counters(), settings);
    } catch (ProblemException expired) {
      return () -> {
        throw expired;
      };
    }
    try (CommitPlan plan = CommitPlan.forCommit(transaction.catalog())) {
      Outcome outcome = plan.decide(commit.batch);
      transaction.apply(plan, outcome, commit.batchId, commit.author);
      Status status =
          transaction.finish(
              BatchRecord.unseen(commit.batchId).finished(commit.fingerprint, outcome, settings));
      return () -> status;
    } catch (UniqueKeyNotReadyException notYet) {
      // Throw only after the commit, or the rollback would unregister the batch's new unique key.
      return () -> {
        throw notYet;
      };
    }
  }
}
