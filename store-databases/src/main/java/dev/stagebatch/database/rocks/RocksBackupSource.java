package dev.stagebatch.database.rocks;

import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.store.storage.EntryCache;
import dev.stagebatch.store.storage.Snapshot;
import dev.stagebatch.store.storage.Storage;
import dev.stagebatch.store.storage.StorageHealth;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Function;
import org.rocksdb.RocksDBException;

/** Reads a RocksDB directory for a backup: directly, or from a running server's checkpoint. */
final class RocksBackupSource implements Storage {
  static final Duration TIMEOUT = Duration.ofMinutes(1);
  private static final Duration POLL_INTERVAL = Duration.ofMillis(25);

  private final RefCountedRocksDb database;
  private final TombstoneSweeper neverSweeps = new TombstoneSweeper(Thresholds.DEFAULT);

  private RocksBackupSource(RefCountedRocksDb database) {
    this.database = database;
  }

  static RocksBackupSource open(RocksDirectory directory, Duration timeout)
      throws IOException, RocksDBException {
    directory.requireDatabase();
    Optional<RefCountedRocksDb> idle = openIfIdle(directory);
    return new RocksBackupSource(idle.isPresent() ? idle.get() : askServer(directory, timeout));
  }

  private static Optional<RefCountedRocksDb> openIfIdle(RocksDirectory directory)
      throws IOException, RocksDBException {
    Optional<LockedFile> lock =
        Files.exists(directory.lock())
            ? LockedFile.tryShared(directory.lock())
            : LockedFile.tryExclusive(directory.lock());
    if (lock.isEmpty()) {
      return Optional.empty();
    }
    try {
      directory.requireDataFiles();
      return Optional.of(
          RocksCheckedOpener.openToRead(directory, directory.data(), lock.get()::close));
    } catch (IOException | RocksDBException | RuntimeException e) {
      lock.get().close();
      throw e;
    }
  }

  private static RefCountedRocksDb askServer(RocksDirectory directory, Duration timeout)
      throws IOException, RocksDBException {
    BackupCheckpoints checkpoints =
        new BackupCheckpoints(Files.createDirectories(directory.checkpoints()));
    String id = UUID.randomUUID().toString();
    LockedFile lock = LockedFile.tryExclusive(checkpoints.lock(id)).orElseThrow();
    Runnable withdraw =
        () -> {
          checkpoints.remove(id);
          lock.close();
        };
    boolean answered = false;
    try {
      Files.createFile(checkpoints.request(id));
      Deadline deadline = Deadline.after(timeout);
      while (!Files.exists(checkpoints.checkpoint(id))) {
        Optional<RefCountedRocksDb> idle = openIfIdle(directory); // the server may have stopped
        if (idle.isPresent()) {
          return idle.get();
        }
        if (deadline.hasPassed() || !Files.exists(checkpoints.request(id))) {
          throw new IllegalStateException(
              "The server that holds it has made no checkpoint to read from. See its log, and try again, or stop it first.");
        }
        pause();
      }
      RefCountedRocksDb database =
          RocksCheckedOpener.openToRead(directory, checkpoints.checkpoint(id), withdraw);
      answered = true;
      return database;
    } finally {
      if (!answered) {
        withdraw.run();
      }
    }
  }

  private static void pause() {
    try {
      Thread.sleep(POLL_INTERVAL.toMillis());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new IllegalStateException("The wait for its server was interrupted.", e);
    }
  }

  @Override
  public <R> R read(Function<Snapshot, R> work) {
    return database.read(neverSweeps, EntryCache.NONE, work);
  }

  @Override
  public <R> R write(String store, Deadline deadline, List<byte[]> keys, Work<R> work) {
    throw new IllegalStateException("This storage was opened only to read.");
  }

  @Override
  public void checkFiles() {
    database.checkFiles();
  }

  @Override
  public StorageHealth health() {
    return database.isClosed() ? StorageHealth.DOWN : StorageHealth.READ_ONLY;
  }

  @Override
  public void close() {
    database.close();
  }
}
