package dev.stagebatch.database.rocks;

import static dev.stagebatch.database.rocks.Entries.bytes;
import static dev.stagebatch.database.rocks.Entries.put;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.store.storage.EntryCache;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.FutureTask;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.rocksdb.RocksDBException;
import org.rocksdb.WALRecoveryMode;

/** A checkpoint that overlaps the adoption of a large batch could lack just that batch. */
class CheckpointTest {
  @TempDir Path directory;
  private RefCountedRocksDb database;

  @BeforeEach
  void open() throws RocksDBException {
    RocksLibraryLoader.load();
    RefCountedRocksDb.create(directory.resolve("data"));
    database =
        RefCountedRocksDb.open(
            directory.resolve("data"), WALRecoveryMode.AbsoluteConsistency, () -> {});
  }

  @AfterEach
  void close() {
    database.close();
  }

  @Test
  void aCheckpointWaitsForAnAdoptionAndTheNextAdoptionForTheCheckpoint() throws Exception {
    Path copy = directory.resolve("copy");
    FutureTask<Boolean> checkpoint =
        new FutureTask<>(
            () -> {
              database.checkpoint(copy);
              return true;
            });
    FutureTask<Boolean> adoption = new FutureTask<>(this::commitALargeBatch, true);

    database.ingest(
        () -> {
          startUntilItWaits(checkpoint);
          startUntilItWaits(adoption);
          assertThat(copy).doesNotExist();
          assertThat(holdsTheBatch(database)).isFalse();
        });
    checkpoint.get();
    adoption.get();

    RefCountedRocksDb copied =
        RefCountedRocksDb.openToRead(copy, WALRecoveryMode.AbsoluteConsistency, () -> {});
    assertThat(holdsTheBatch(copied)).isFalse();
    assertThat(holdsTheBatch(database)).isTrue();
    copied.close();
  }

  private void commitALargeBatch() {
    RocksWriteCircuitBreaker gate = new RocksWriteCircuitBreaker(directory, Entries.TINY);
    try (SstIngestion ingestion =
        new SstIngestion(database, gate, directory.resolve("scratch"), Thresholds.DEFAULT)) {
      ingestion.add(new ArrayList<>(List.of(put("large", "batch"))));
      ingestion.commit();
    }
  }

  private static boolean holdsTheBatch(RefCountedRocksDb database) {
    return database.read(
        new TombstoneSweeper(Thresholds.DEFAULT),
        EntryCache.NONE,
        snapshot -> snapshot.get(bytes("large")) != null);
  }

  private static void startUntilItWaits(FutureTask<Boolean> task) {
    Thread thread = new Thread(task);
    thread.start();
    await().until(() -> task.isDone() || LockSupport.getBlocker(thread) != null);
    assertThat(task).isNotDone();
  }
}
