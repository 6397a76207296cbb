package dev.stagebatch.store.scheduler;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.batch.BatchIds;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.field.FieldKind;
import dev.stagebatch.internal.field.SortableBytes;
import dev.stagebatch.internal.json.JsonOut;
import dev.stagebatch.store.commit.CommitGroup;
import dev.stagebatch.store.commit.WriteTransaction;
import dev.stagebatch.store.commit.WriteTransactionRunner;
import dev.stagebatch.store.index.Index;
import dev.stagebatch.store.index.IndexBuildStep;
import dev.stagebatch.store.index.IndexCatalog;
import dev.stagebatch.store.index.IndexEntries;
import dev.stagebatch.store.index.IndexEntryListing;
import dev.stagebatch.store.index.IndexSection;
import dev.stagebatch.store.keys.KeyReader;
import dev.stagebatch.store.layout.ResourceRow;
import dev.stagebatch.store.layout.RowReader;
import dev.stagebatch.store.settings.EngineSettings;
import dev.stagebatch.store.storage.KeyRange;
import dev.stagebatch.store.storage.KeyValue;
import dev.stagebatch.store.storage.Storage;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * One walk through the resources of one type whose time has passed, oldest first. Each step deletes
 * the next few in one ordinary commit, and passes over those that are still referred to.
 *
 * <p>What to delete is decided under the store's lock, so a write that has just moved a time wins.
 * Unless the last step has deleted something, a step first looks without the lock, so that it costs
 * writers nothing if no resource can go.
 */
final class ExpirySweep {

  private static final Duration LOCK_TIMEOUT = Duration.ofMillis(500);

  /** Deleting a large value reads up to 8 MiB under the lock, so it counts as this many rows. */
  private static final int ROWS_PER_LARGE_VALUE = 50;

  private final String store;
  private final String type;
  private final Storage storage;
  private final WriteTransactionRunner writes;
  private final EngineSettings settings;

  /** The key of the last index entry that this walk has passed, or no bytes at its start. */
  private byte[] passed = {};

  private boolean isFinished;
  private boolean isDeleting;
  private boolean hasDeleted;
  private boolean hasPassedOver;
  private long workStartNanos;
  private long deleted;
  private long ownVersion;
  private boolean isStoreIdle;

  /**
   * The resources that a step can delete, the last entry that it read, and whether more are due.
   */
  @SuppressWarnings("ArrayRecordComponent") // carried, never compared
  private record Due(
      List<ResourceKey> deletable, boolean passesOver, byte[] lastEntry, boolean hasMore) {}

  ExpirySweep(
      String store,
      String type,
      Storage storage,
      WriteTransactionRunner writes,
      EngineSettings settings) {
    this.store = store;
    this.type = type;
    this.storage = storage;
    this.writes = writes;
    this.settings = settings;
  }

  boolean isFinished() {
    return isFinished;
  }

  long deleted() {
    return deleted;
  }

  /**
   * Returns whether the last step deleted resources, and nobody has written since the one before.
   */
  boolean hasTheStoreToItself() {
    return isStoreIdle;
  }

  /** Builds the expiry's index at once, if it is not ready. */
  void finishBuilding() {
    while (writes.run(
        Deadline.after(Deadline.FOREVER),
        transaction -> IndexBuildStep.step(transaction.catalog(), type, false))) {
      // Each step has done its own work.
    }
  }

  /** Takes the next step, and returns how long it worked, not counting its wait for the lock. */
  Duration step(Instant now) {
    workStartNanos = System.nanoTime();
    isStoreIdle = false;
    Due due = isDeleting ? null : findDueWithoutLock(now);
    if (due == null || !due.deletable.isEmpty()) {
      due = writes.run(Deadline.after(LOCK_TIMEOUT), transaction -> deleteDue(transaction, now));
    }
    deleted += due.deletable.size();
    isDeleting = !due.deletable.isEmpty();
    hasDeleted |= isDeleting;
    hasPassedOver |= due.passesOver;
    passed = due.lastEntry;
    if (!due.hasMore) {
      // Starts again if a delete may have freed a resource that the walk has passed over.
      isFinished = !(hasDeleted && hasPassedOver);
      passed = new byte[0];
      hasDeleted = false;
      hasPassedOver = false;
    }
    return Duration.ofNanos(System.nanoTime() - workStartNanos);
  }

  private Due findDueWithoutLock(Instant now) {
    return storage.read(
        snapshot ->
            findDue(new IndexCatalog(new RowReader(snapshot, store, settings.thresholds())), now));
  }

  private Due deleteDue(WriteTransaction transaction, Instant now) {
    workStartNanos = System.nanoTime();
    Due due = findDue(transaction.catalog(), now);
    if (!due.deletable.isEmpty()) {
      isStoreIdle = transaction.rows().version() == ownVersion;
      List<Op> deletes =
          due.deletable.stream()
              .<Op>map(key -> new Op.Delete(key, Op.ANY_VERSION, List.of()))
              .toList();
      String batchId = "expiry-" + BatchIds.generate();
      ownVersion =
          CommitGroup.decideOwn(transaction, settings, batchId, deletes).applied().version();
    }
    return due;
  }

  private Due findDue(IndexCatalog catalog, Instant now) {
    RowReader rows = catalog.rows();
    Index expiry =
        catalog.of(type).stream()
            .filter(index -> index.definition().expires() && index.isReady())
            .findAny()
            .orElse(null);
    if (expiry == null) {
      return new Due(List.of(), false, passed, false);
    }
    byte[] deadline = requireNonNull(FieldKind.TIME.encode(JsonOut.quoted(now.toString())));
    List<byte[]> entries = firstEntries(rows, expiry, deadline);
    List<ResourceKey> keys =
        entries.stream().map(entry -> new ResourceKey(type, KeyReader.lastText(entry))).toList();
    Set<ResourceKey> referredTo = referredToByOthers(rows, keys);
    Map<ResourceKey, ResourceRow> free = new HashMap<>();
    rows.chunks(keys.stream().filter(key -> !referredTo.contains(key)).toList())
        .forEach(chunk -> free.putAll(rows.find(chunk)));
    List<ResourceKey> deletable = new ArrayList<>();
    int taken = 0;
    long work = 0;
    for (; taken < keys.size() && !isFull(work); taken++) {
      ResourceRow row = free.get(keys.get(taken));
      work += row != null && row.isLarge() ? ROWS_PER_LARGE_VALUE : 1;
      if (row != null && isDue(row, expiry, deadline)) {
        deletable.add(row.key());
      }
    }
    return new Due(
        deletable,
        deletable.size() < taken,
        taken == 0 ? passed : entries.get(taken - 1),
        isFull(work));
  }

  /** Asks the value itself, so that a damaged index cannot cause a wrong delete. */
  private static boolean isDue(ResourceRow row, Index expiry, byte[] deadline) {
    byte[] time = expiry.definition().fields().get(0).singleValue(row.key().id(), row.json());
    return time != null && SortableBytes.ORDER.compare(time, deadline) <= 0; // missing sorts last
  }

  private boolean isFull(long rows) {
    return settings.thresholds().isReached(Threshold.RESOURCE_EXPIRY_ROWS, rows);
  }

  private List<byte[]> firstEntries(RowReader rows, Index expiry, byte[] deadline) {
    IndexEntryListing times = new IndexEntryListing(store, expiry, IndexSection.VALUES);
    KeyRange due = new KeyRange(times.prefix(), times.range(IndexEntries.column(deadline)).to());
    int limit = settings.thresholds().get(Threshold.RESOURCE_EXPIRY_ROWS);
    return rows.snapshot().first(due.after(passed), limit, KeyValue::key);
  }

  private Set<ResourceKey> referredToByOthers(RowReader rows, List<ResourceKey> keys) {
    Set<ResourceKey> targets = new HashSet<>();
    rows.referrers(
        keys,
        2, // one of them may be the resource itself
        link -> {
          if (!link.source().equals(link.target())) {
            targets.add(link.target());
          }
        });
    return targets;
  }
}
