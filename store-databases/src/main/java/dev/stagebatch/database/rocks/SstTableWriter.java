package dev.stagebatch.database.rocks;

import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.store.storage.Edit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.rocksdb.EnvOptions;
import org.rocksdb.RocksDBException;
import org.rocksdb.SstFileWriter;

/** Writes edits, which must arrive in key order, to SST files of a bounded size. */
final class SstTableWriter implements AutoCloseable {
  private static final long BYTES_BETWEEN_CHECKS = 4L * Limits.MIB;

  private final RefCountedRocksDb database;
  private final RocksWriteCircuitBreaker breaker;
  private final Thresholds thresholds;
  private final Supplier<String> paths;
  private final EnvOptions environment = new EnvOptions();
  private @Nullable SstFileWriter table;
  private long bytes;
  private long nextCheck;

  SstTableWriter(
      RefCountedRocksDb database,
      RocksWriteCircuitBreaker breaker,
      Thresholds thresholds,
      Supplier<String> paths) {
    this.database = database;
    this.breaker = breaker;
    this.thresholds = thresholds;
    this.paths = paths;
  }

  void add(Edit edit) throws RocksDBException {
    if (bytes >= nextCheck) {
      database.requireOpen();
      breaker.requireRoom(BYTES_BETWEEN_CHECKS);
      nextCheck = bytes + BYTES_BETWEEN_CHECKS;
    }
    if (table == null) {
      table = new SstFileWriter(environment, database.options());
      table.open(paths.get());
    }
    byte[] value = edit.value();
    if (value == null) {
      table.delete(edit.key());
    } else {
      table.put(edit.key(), value);
    }
    bytes += edit.key().length + (value == null ? 0 : value.length);
    if (thresholds.isReached(Threshold.ROCKSDB_TABLE_BYTES, bytes)) {
      finish();
    }
  }

  /** Finishes the current file. The next edit starts a new file, so it may have any key. */
  void finish() throws RocksDBException {
    try (SstFileWriter open = table) {
      table = null;
      bytes = 0;
      nextCheck = 0;
      if (open != null) {
        open.finish();
      }
    }
  }

  @Override
  public void close() {
    if (table != null) {
      table.close();
    }
    environment.close();
  }
}
