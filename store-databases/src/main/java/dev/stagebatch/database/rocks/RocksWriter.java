package dev.stagebatch.database.rocks;

import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.store.storage.Edit;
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
 * A transaction, which shows others nothing until it commits. Its own reads lay its edits over the
 * database, whether they are held in the heap or have spilled. Nobody else changes its store's
 * keys, so it reads without a snapshot.
 */
final class RocksWriter implements StorageWriter, AutoCloseable {
  private final RocksDatabase database;
  private final RocksWriteGate gate;
  private final Path scratch;
  private final RocksSizeLimits budget;
  private final AtomicLong heldByAll;
  private final Set<String> drafting;
  private final RocksSnapshot committed;
  private final Snapshot view;
  private final List<Edit> held = new ArrayList<>();

  /** What has spilled, and then each list of edits that is held. */
  private final List<PendingEdits> layers = new ArrayList<>();

  private long heldBytes;
  private @Nullable SstIngestion ingestion;

  RocksWriter(
      RocksDatabase database,
      TombstoneSweeper sweeper,
      RocksWriteGate gate,
      Path scratch,
      RocksSizeLimits budget,
      AtomicLong heldByAll,
      Set<String> drafting) {
    this.committed = new RocksSnapshot(database, sweeper, null);
    this.view = new PendingEditsOverlay(committed, PendingEdits.layered(layers));
    this.database = database;
    this.gate = gate;
    this.scratch = scratch;
    this.budget = budget;
    this.heldByAll = heldByAll;
    this.drafting = drafting;
  }

  @Override
  public List<byte @Nullable []> get(List<byte[]> keys) {
    committed.requireUsable();
    return layers.isEmpty() ? committed.get(keys) : view.get(keys);
  }

  @Override
  public boolean scan(
      List<KeyRange> spans, Direction direction, int limit, Predicate<KeyValue> visitor) {
    committed.requireUsable();
    return view.scan(spans, direction, limit, visitor);
  }

  /** The latest edits are in the heap anyway, so one call alone never spills. */
  @Override
  public void write(List<Edit> edits) {
    committed.requireUsable();
    if (heldBytes > 0
        && budget
            .thresholds()
            .isExceeded(Threshold.ROCKSDB_HELD_BYTES, Math.max(heldBytes, heldByAll.get() / 2))) {
      spill();
    }
    held.addAll(edits);
    layers.add(PendingEdits.inSorted(List.copyOf(edits)));
    hold(edits.stream().mapToLong(Edit::weight).sum());
  }

  @Override
  public boolean hasDraft(String store) {
    return drafting.contains(store);
  }

  /** Writes the tables of what it has so far. */
  void prepare() {
    spill().prepare();
  }

  void commit() {
    if (ingestion != null) {
      spill().commit();
    } else if (!held.isEmpty()) {
      commitThroughLog();
    }
  }

  @Override
  public void close() {
    committed.close();
    hold(-heldBytes);
    if (ingestion != null) {
      ingestion.close();
    }
  }

  private void commitThroughLog() {
    gate.requireRoom(heldBytes);
    try (WriteBatch batch = new WriteBatch(Math.toIntExact(heldBytes))) {
      for (Edit edit : held) {
        byte[] value = edit.value();
        if (value == null) {
          batch.delete(edit.key());
        } else {
          batch.put(edit.key(), value);
        }
      }
      gate.commit(() -> database.rocks().write(database.synced(), batch));
    } catch (RocksDBException e) {
      throw Storage.unavailable(e);
    }
  }

  private void hold(long bytes) {
    heldBytes += bytes;
    heldByAll.addAndGet(bytes);
  }

  private SstIngestion spill() {
    gate.requireRoom(heldBytes);
    if (ingestion == null) {
      ingestion = new SstIngestion(database, gate, scratch, budget.thresholds());
    }
    ingestion.add(held);
    held.clear();
    layers.clear();
    layers.add(ingestion);
    hold(-heldBytes);
    return ingestion;
  }
}
