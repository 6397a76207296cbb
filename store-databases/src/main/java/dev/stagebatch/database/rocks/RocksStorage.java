package dev.stagebatch.database.rocks;

import dev.stagebatch.database.sql.OpenMode;
import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.store.storage.Draft;
import dev.stagebatch.store.storage.DraftOpener;
import dev.stagebatch.store.storage.Edit;
import dev.stagebatch.store.storage.EntryCache;
import dev.stagebatch.store.storage.Snapshot;
import dev.stagebatch.store.storage.Storage;
import dev.stagebatch.store.storage.StorageHealth;
import dev.stagebatch.store.storage.StoragePermits;
import dev.stagebatch.store.storage.StoreLocks;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.rocksdb.RocksDBException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Storage in a RocksDB directory for one server. Stores commit in parallel; readers never wait. */
public final class RocksStorage implements Storage, DraftOpener {
  private static final Logger LOG = LoggerFactory.getLogger(RocksStorage.class);
  private static final Duration CHORE_PAUSE = Duration.ofMillis(250);

  private final RefCountedRocksDb database;
  private final RocksDirectory directory;
  private final RocksThresholds limits;
  private final RocksWriteCircuitBreaker breaker;
  private final TombstoneSweeper sweeper;
  private final EntryCache cache;
  private final StoreLocks locks = new StoreLocks();
  private final Set<String> storesWithDraft = ConcurrentHashMap.newKeySet();
  private final StoragePermits permits = new StoragePermits();
  private final AtomicLong bufferedByAll = new AtomicLong();
  private final AtomicLong failedChores = new AtomicLong();

  /** One thread for each background task, because a checkpoint or a compaction may take long. */
  private final ScheduledExecutorService chores =
      Executors.newScheduledThreadPool(3, RocksStorage::daemon);

  private RocksStorage(
      RefCountedRocksDb database, RocksDirectory directory, RocksThresholds limits) {
    this.database = database;
    this.directory = directory;
    this.limits = limits;
    this.breaker = new RocksWriteCircuitBreaker(directory.root(), limits);
    this.sweeper = new TombstoneSweeper(limits.thresholds());
    this.cache = new EntryCache(limits.thresholds(), database.rocks()::getLatestSequenceNumber);
    repeat(() -> breaker.check(database));
    repeat(this::sweep);
    repeat(() -> new BackupCheckpoints(directory.checkpoints()).serve(database));
  }

  /**
   * Opens the directory exclusively for this process, and creates the directory if it is missing.
   *
   * @throws IllegalStateException if the directory is in use, holds other files, or is unusable
   */
  public static RocksStorage open(Path directory) {
    return open(directory, Thresholds.DEFAULT);
  }

  public static RocksStorage open(Path directory, Thresholds thresholds) {
    return open(directory, RocksThresholds.of(thresholds));
  }

  /** Opens the directory like {@link #open(Path)}, but throws if it holds no database. */
  public static RocksStorage openToRepair(Path path) {
    return open(path, RocksThresholds.of(Thresholds.DEFAULT), RocksDirectory::requireDatabase);
  }

  /** Opens the directory like {@link #open(Path)}, unless the mode refuses its format. */
  public static RocksStorage open(Path path, OpenMode mode) {
    return open(
        path, RocksThresholds.of(Thresholds.DEFAULT), directory -> directory.checkFormat(mode));
  }

  static RocksStorage open(Path path, RocksThresholds limits) {
    return open(path, limits, directory -> {});
  }

  private static RocksStorage open(Path path, RocksThresholds limits, Precondition precondition) {
    try {
      RocksLibraryLoader.load();
      RocksDirectory directory = new RocksDirectory(path);
      precondition.check(directory);
      LockedFile lock = directory.claim();
      try {
        return new RocksStorage(
            RocksCheckedOpener.openToWrite(directory, lock::close), directory, limits);
      } catch (IOException | RocksDBException | RuntimeException e) {
        lock.close();
        throw e;
      }
    } catch (IOException | RocksDBException | IllegalStateException e) {
      throw cannotUse(path, e);
    }
  }

  /**
   * Opens a read-only snapshot with every commit acknowledged before this call. A server may be
   * running on the directory. If no server is running, none can start until the result is closed.
   *
   * @throws IllegalStateException if the directory holds no Stagebatch database, or its server does
   *     not provide a checkpoint
   */
  public static Storage openToRead(Path directory) {
    try {
      RocksLibraryLoader.load();
      return RocksBackupSource.open(new RocksDirectory(directory), RocksBackupSource.TIMEOUT);
    } catch (IOException | RocksDBException | IllegalStateException e) {
      throw cannotUse(directory, e);
    }
  }

  @Override
  public <R> R read(Function<Snapshot, R> work) {
    return permits.reading(() -> database.read(sweeper, cache, work));
  }

  @Override
  public <R> R write(String store, Deadline deadline, List<byte[]> keys, Work<R> work) {
    try (RocksWriteTransaction writer = newWriter()) {
      return commit(store, deadline, writer, keys, work);
    }
  }

  @Override
  public Optional<DraftOpener> drafts() {
    return Optional.of(this);
  }

  @Override
  public boolean tryToOpen(String store, Consumer<Draft> work) {
    if (!storesWithDraft.add(store)) {
      return false;
    }
    try (RocksDraft draft = new RocksDraft(store)) {
      work.accept(draft);
      return true;
    } finally {
      storesWithDraft.remove(store);
    }
  }

  @Override
  public void checkFiles() {
    database.checkFiles();
  }

  @Override
  public long backgroundFailures() {
    return failedChores.get();
  }

  @Override
  public StorageHealth health() {
    return database.isClosed()
        ? StorageHealth.DOWN
        : breaker.allowsWrites() ? StorageHealth.UP : StorageHealth.READ_ONLY;
  }

  @Override
  public void close() {
    chores.shutdown();
    database.close();
  }

  private RocksWriteTransaction newWriter() {
    return new RocksWriteTransaction(
        database,
        sweeper,
        cache,
        breaker,
        directory.scratch(),
        limits,
        bufferedByAll,
        storesWithDraft);
  }

  private <R> R commit(
      String store,
      Deadline deadline,
      RocksWriteTransaction writer,
      List<byte[]> keys,
      Work<R> work) {
    Supplier<R> runAndCommit =
        () -> {
          breaker.requireNoFailure();
          R result = work.run(writer, writer.get(keys));
          writer.commit();
          return result;
        };
    return locks.holding(
        store, deadline, () -> permits.writing(deadline, () -> database.use(runAndCommit)));
  }

  private void sweep() {
    try {
      if (breaker.allowsWrites()) {
        sweeper.sweep(database.rocks());
      }
    } catch (RocksDBException e) {
      throw new IllegalStateException("A compaction has failed.", e);
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // the task ends only when the executor shuts down
  private void repeat(Runnable chore) {
    Runnable once =
        () -> {
          try {
            database.use(
                () -> {
                  chore.run();
                  return true;
                });
          } catch (RuntimeException | OutOfMemoryError e) { // a throw would cancel all later runs
            if (!database.isClosed()) {
              failedChores.incrementAndGet();
              LOG.warn("The upkeep of {} has failed.", directory.root(), e);
            }
          }
        };
    chores.scheduleWithFixedDelay(once, 0, CHORE_PAUSE.toMillis(), TimeUnit.MILLISECONDS);
  }

  private static Thread daemon(Runnable work) {
    Thread thread = new Thread(work, "stagebatch-rocksdb");
    thread.setDaemon(true);
    return thread;
  }

  private static IllegalStateException cannotUse(Path directory, Exception e) {
    String reason =
        e instanceof IllegalStateException
            ? e.getMessage()
            : e instanceof RocksDBException rocks && RocksSnapshot.isCorruption(rocks)
                ? "Its files are damaged or missing. Restore a backup. " + e.getMessage()
                : "Check its permissions and its free space, or restore a backup if it is damaged. "
                    + e;
    return new IllegalStateException(
        "Cannot use the RocksDB directory " + directory + ". " + reason, e);
  }

  private interface Precondition {
    void check(RocksDirectory directory) throws IOException;
  }

  /** A write transaction that locks its store only to commit. Its edits block no other writer. */
  private final class RocksDraft implements Draft, AutoCloseable {
    private final String store;
    private RocksWriteTransaction writer = newWriter();

    RocksDraft(String store) {
      this.store = store;
    }

    @Override
    public void write(List<Edit> edits) {
      use(() -> writer.write(edits));
    }

    @Override
    public boolean isBlockingAWriter() {
      database.requireOpen();
      return false;
    }

    @Override
    public void prepare() {
      use(writer::prepare);
    }

    @Override
    public void clear() {
      writer.close();
      writer = newWriter();
    }

    @Override
    public <R> R commit(Deadline deadline, List<byte[]> keys, Work<R> work) {
      return RocksStorage.this.commit(store, deadline, writer, keys, work);
    }

    @Override
    public void close() {
      writer.close();
    }

    private void use(Runnable step) {
      database.use(
          () -> {
            step.run();
            return true;
          });
    }
  }
}
