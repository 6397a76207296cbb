package dev.stagebatch.server.rocks;

import dev.stagebatch.store.storage.Edit;
import dev.stagebatch.store.storage.Storage;
import dev.stagebatch.store.storage.Writer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.rocksdb.RocksDBException;
import org.rocksdb.WriteBatch;

/**
 * A transaction, which shows nothing until it commits. Nobody else changes its store's keys, so it
 * reads without a snapshot.
 */
final class RocksWriter extends RocksSnapshot implements Writer {
  private final RocksDatabase database;
  private final WriteGate gate;
  private final Path scratch;
  private final RocksBudget budget;
  private final List<Edit> held = new ArrayList<>();
  private long heldBytes;
  private @Nullable Ingestion ingestion;

  RocksWriter(RocksDatabase database, WriteGate gate, Path scratch, RocksBudget budget) {
    super(database, null);
    this.database = database;
    this.gate = gate;
    this.scratch = scratch;
    this.budget = budget;
  }

  /** The latest edits are in the heap anyway, so one call alone never spills. */
  @Override
  public void write(List<Edit> edits) {
    requireUsable();
    if (heldBytes > budget.heldBytes()) {
      spill();
    }
    for (Edit edit : edits) {
      held.add(edit);
      heldBytes += edit.weight();
    }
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
    super.close();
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

  private Ingestion spill() {
    gate.requireRoom(heldBytes);
    if (ingestion == null) {
      ingestion = new Ingestion(database, gate, scratch, budget.tableBytes());
    }
    ingestion.add(held);
    held.clear();
    heldBytes = 0;
    return ingestion;
  }
}
