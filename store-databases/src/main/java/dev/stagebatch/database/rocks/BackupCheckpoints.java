package dev.stagebatch.database.rocks;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.stream.Stream;
import org.rocksdb.RocksDBException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Creates checkpoints for backups that run in another process. That process cannot read the live
 * files safely, because flushes and compactions replace them. So a {@link RocksBackupSource} locks
 * {@code ID.lock} and creates {@code ID.request}. The server then puts hard links to its files in
 * the directory {@code ID}, or refuses by deleting the request.
 */
record BackupCheckpoints(Path directory) {
  private static final Logger LOG = LoggerFactory.getLogger(BackupCheckpoints.class);

  /** How long an unlocked lock file is kept, since a backup creates the file before locking it. */
  private static final Duration GRACE = Duration.ofMinutes(1);

  Path checkpoint(String id) {
    return directory.resolve(id);
  }

  Path lock(String id) {
    return directory.resolve(id + ".lock");
  }

  Path request(String id) {
    return directory.resolve(id + ".request");
  }

  /** Creates the requested checkpoints, and deletes the files of backup processes that died. */
  void serve(RefCountedRocksDb database) {
    String[] names = directory.toFile().list();
    Stream.of(names == null ? new String[0] : names)
        .filter(name -> name.indexOf('.') != 0)
        .map(name -> name.replaceFirst("\\..*", ""))
        .distinct()
        .forEach(id -> serve(database, id));
  }

  void remove(String id) {
    Stream.of(request(id), checkpoint(id), directory.resolve(id + ".tmp"), lock(id))
        .forEach(FileHelpers::tryToDelete);
  }

  private void serve(RefCountedRocksDb database, String id) {
    try {
      // A backup deletes its request before its checkpoint, so checking in this order never creates
      // the checkpoint twice.
      boolean answered = Files.exists(checkpoint(id));
      boolean requested = Files.exists(request(id));
      if (isAbandoned(id, requested)) {
        remove(id);
      } else if (requested && !answered) {
        database.checkpoint(checkpoint(id)); // written as ID.tmp, and renamed when complete
      }
    } catch (IOException | RocksDBException e) {
      if (request(id).toFile().delete()) {
        LOG.error("The checkpoint {} for a copy could not be made.", checkpoint(id), e);
      }
    }
  }

  private boolean isAbandoned(String id, boolean requested) throws IOException {
    try {
      if (!requested
          && Files.getLastModifiedTime(lock(id)).toInstant().plus(GRACE).isAfter(Instant.now())) {
        return false;
      }
      Optional<LockedFile> free = LockedFile.tryShared(lock(id));
      free.ifPresent(LockedFile::close);
      return free.isPresent();
    } catch (NoSuchFileException e) {
      return true;
    }
  }
}
