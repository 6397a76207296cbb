package dev.stagebatch.server.rocks;

import dev.stagebatch.internal.limits.Deadline;
import dev.stagebatch.internal.limits.Thresholds;
import dev.stagebatch.server.disk.HeldFile;
import dev.stagebatch.store.storage.Health;
import dev.stagebatch.store.storage.Snapshot;
import dev.stagebatch.store.storage.Storage;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Function;
import org.rocksdb.RocksDBException;

/** One state of a directory, to copy from: the database itself, or a checkpoint by its server. */
final class RocksReader implements Storage {
  static final Duration PATIENCE = Duration.ofMinutes(1);
  private static final Duration POLL = Duration.ofMillis(25);

  private final RocksDatabase database;
  private final TombstoneSweeper neverSweeps = new TombstoneSweeper(Thresholds.DEFAULT);

  private RocksReader(RocksDatabase database) {
    this.database = database;
  }

  static RocksReader open(RocksDirectory directory, Duration patience)
      throws IOException, RocksDBException {
    directory.requireDatabase();
    Optional<RocksDatabase> idle = openIfIdle(directory);
    return new RocksReader(idle.isPresent() ? idle.get() : askServer(directory, patience));
  }

  private static Optional<RocksDatabase> openIfIdle(RocksDirectory directory)
      throws IOException, RocksDBException {
    Optional<HeldFile> lock =
        Files.exists(directory.lock())
            ? HeldFile.tryShared(directory.lock())
            : HeldFile.tryExclusive(directory.lock());
    if (lock.isEmpty()) {
      return Optional.empty();
    }
    try {
      directory.requireWholeData();
      return Optional.of(RocksRecovery.openToRead(directory, directory.data(), lock.get()::close));
    } catch (IOException | RocksDBException | RuntimeException e) {
      lock.get().close();
      throw e;
    }
  }

  private static RocksDatabase askServer(RocksDirectory directory, Duration patience)
      throws IOException, RocksDBException {
    Checkpoints checkpoints = new Checkpoints(Files.createDirectories(directory.checkpoints()));
    String id = UUID.randomUUID().toString();
    HeldFile lock = HeldFile.tryExclusive(checkpoints.lock(id)).orElseThrow();
    Runnable withdraw =
        () -> {
          checkpoints.remove(id);
          lock.close();
        };
    boolean answered = false;
    try {
      Files.createFile(checkpoints.request(id));
      Deadline deadline = Deadline.after(patience);
      while (!Files.exists(checkpoints.checkpoint(id))) {
        Optional<RocksDatabase> idle = openIfIdle(directory); // the server may have stopped
        if (idle.isPresent()) {
          return idle.get();
        }
        if (deadline.hasPassed() || !Files.exists(checkpoints.request(id))) {
          throw new IllegalStateException(
              "The server that holds it has made no checkpoint to read from. See its log, and try again, or stop it first.");
        }
        pause();
      }
      RocksDatabase database =
          RocksRecovery.openToRead(directory, checkpoints.checkpoint(id), withdraw);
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
      Thread.sleep(POLL.toMillis());
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new IllegalStateException("The wait for its server was interrupted.", e);
    }
  }

  @Override
  public <R> R read(Function<Snapshot, R> work) {
    return database.read(neverSweeps, work);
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
  public Health health() {
    return database.isClosed() ? Health.DOWN : Health.READ_ONLY;
  }

  @Override
  public void close() {
    database.close();
  }
}
