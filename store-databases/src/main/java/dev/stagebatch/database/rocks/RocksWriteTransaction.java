package dev.stagebatch.database.rocks;

import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.store.storage.Edit;
import dev.stagebatch.store.storage.EntryCache;
import dev.stagebatch.store.storage.KeyRange;
import dev.stagebatch.store.storage.KeyValue;
import dev.stagebatch.store.storage.PendingEdits;
import dev.stagebatch.store.storage.PendingEditsOverlay;
import dev.stagebatch.store.storage.Snapshot;
import dev.stagebatch.store.storage.Snapshot.Direction;
import dev.stagebatch.store.storage.Storage;
import dev.stagebatch.store.storage.StorageWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.rocksdb.RocksDBException;
import org.rocksdb.WriteBatch;

/**
 * A write transaction, invisible to others until it commits. Its reads see its own edits, whether
 * those are on the heap or spilled to disk. The transaction needs no snapshot, because the store's
 * lock keeps other writers from changing the store's keys.
 */
final class RocksWriteTransaction implements StorageWriter, AutoCloseable {
  private final RefCountedRocksDb database;
  private final EntryCache cache;
  private final RocksWriteCircuitBreaker breaker;
  private final Path scratch;
  private final RocksThresholds limits;
  private final AtomicLong bufferedByAll;
  private final Set<String> storesWithDraft;
  private final RocksSnapshot committed;
  private final Snapshot view;
  private final List<Edit> buffered = new ArrayList<>();

  /** The pending edits, oldest first: the spilled edits, then each list that is on the heap. */
  private final List<PendingEdits> layers = new ArrayList<>();

  private long bufferedBytes;
  private @Nullable SstIngestion ingestion;

  RocksWriteTransaction(
      RefCountedRocksDb database,
      TombstoneSweeper sweeper,
      EntryCache cache,
      RocksWriteCircuitBreaker breaker,
      Path scratch,
      RocksThresholds limits,
      AtomicLong bufferedByAll,
      Set<String> storesWithDraft) {
    this.committed = new RocksSnapshot(database, sweeper, cache, null);
    this.cache = cache;
    this.view = new PendingEditsOverlay(committed, PendingEdits.layered(layers));
    this.database = database;
    this.breaker = breaker;
    this.scratch = scratch;
    this.limits = limits;
    this.bufferedByAll = bufferedByAll;
    this.storesWithDraft = storesWithDraft;
  }

  @Override
  public List<byte @Nullable []> get(List<byte[]> keys) {
    committed.requireUsable();
    return layers.isEmpty() ? committed.get(keys) : view.get(keys);
  }

  @Override
  public boolean scan(
      List<KeyRange> ranges, Direction direction, int limit, Predicate<KeyValue> visitor) {
    committed.requireUsable();
    return view.scan(ranges, direction, limit, visitor);
  }

  /**
   * Buffers the edits. If memory is short, first moves earlier edits to disk. Moving the new ones
   * would free nothing, since the caller still holds them.
   */
  @Override
  public void write(List<Edit> edits) {
    committed.requireUsable();
    if (bufferedBytes > 0
        && limits
            .thresholds()
            .isExceeded(
                Threshold.ROCKSDB_BUFFERED_BYTES,
                Math.max(bufferedBytes, bufferedByAll.get() / 2))) {
      spill();
    }
    buffered.addAll(edits);
    layers.add(PendingEdits.inSorted(List.copyOf(edits)));
    hold(edits.stream().mapToLong(Edit::weight).sum());
  }

  @Override
  public boolean hasDraft(String store) {
    return storesWithDraft.contains(store);
  }

  /** Writes the edits so far to table files, so that the commit has less to do. */
  void prepare() {
    spill().prepare();
  }

  void commit() {
    if (ingestion != null) {
      cache.changeAll(spill()::commit);
    } else if (!buffered.isEmpty()) {
      cache.change(buffered, this::commitThroughLog);
    }
  }

  @Override
  public void close() {
    committed.close();
    hold(-bufferedBytes);
    if (ingestion != null) {
      ingestion.close();
    }
  }

  private void commitThroughLog() {
    breaker.requireRoom(bufferedBytes);
    try (WriteBatch batch = new WriteBatch(Math.toIntExact(bufferedBytes))) {
      for (Edit edit : buffered) {
        byte[] value = edit.value();
        if (value == null) {
          batch.delete(edit.key());
        } else {
          batch.put(edit.key(), value);
        }
      }
      breaker.commit(() -> database.rocks().write(database.synced(), batch));
    } catch (RocksDBException e) {
      throw Storage.unavailable(e);
    }
  }

  private void hold(long bytes) {
    bufferedBytes += bytes;
    bufferedByAll.addAndGet(bytes);
  }

  private SstIngestion spill() {
    breaker.requireRoom(bufferedBytes);
    if (ingestion == null) {
      ingestion = new SstIngestion(database, breaker, scratch, limits.thresholds());
    }
    ingestion.add(buffered);
    buffered.clear();
    layers.clear();
    layers.add(ingestion);
    hold(-bufferedBytes);
    return ingestion;
  }
}
