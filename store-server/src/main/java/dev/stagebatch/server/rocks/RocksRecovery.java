package dev.stagebatch.server.rocks;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import org.rocksdb.RocksDBException;
import org.rocksdb.WALRecoveryMode;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Opens a database only if it is whole. Left to itself, RocksDB would drop the commits after a
 * damaged place in its log and delete that log, and would miss a lost table only when it is read.
 */
final class RocksRecovery {
  private static final Logger LOG = LoggerFactory.getLogger(RocksRecovery.class);

  /** Despite its name, this mode refuses a wrong checksum, and tolerates only a missing end. */
  private static final WALRecoveryMode STRICT = WALRecoveryMode.TolerateCorruptedTailRecords;

  private static final WALRecoveryMode UP_TO_THE_DAMAGE = WALRecoveryMode.PointInTimeRecovery;

  private RocksRecovery() {}

  /** Opens files that nobody changes meanwhile, and changes none of them. */
  static RocksDatabase openToRead(RocksDirectory directory, Path data, Runnable release)
      throws IOException, RocksDBException {
    try {
      Optional<String> damaged = RocksLogFiles.findDamaged(data);
      if (damaged.isPresent()) {
        throw damaged(directory, "The file " + data.resolve(damaged.get()) + " is damaged.");
      }
      return openWithAllTables(data, STRICT, release);
    } catch (RocksDBException e) {
      if (!RocksSnapshot.isCorruption(e)) {
        throw e;
      }
      // The error does not say which file it is about. If this opens, it was the log.
      openWithAllTables(data, UP_TO_THE_DAMAGE, () -> {}).close();
      throw damaged(directory, "Its log is damaged (" + e.getMessage() + ").");
    }
  }

  /** Reads first, because a database that is opened to write discards what it cannot use. */
  static RocksDatabase openToWrite(RocksDirectory directory, Runnable release)
      throws IOException, RocksDBException {
    Path data = directory.data();
    boolean isLossAccepted = Files.exists(directory.lossAccepted());
    if (isLossAccepted) {
      openWithAllTables(data, UP_TO_THE_DAMAGE, () -> {}).close();
      Files.delete(directory.lossAccepted()); // the operator's word holds for this start alone
      LOG.warn("As {} asked, any commits after damage are dropped.", directory.lossAccepted());
    } else {
      openToRead(directory, data, () -> {}).close();
    }
    directory.upgrade();
    return RocksDatabase.open(data, isLossAccepted ? UP_TO_THE_DAMAGE : STRICT, release);
  }

  private static RocksDatabase openWithAllTables(Path data, WALRecoveryMode mode, Runnable release)
      throws RocksDBException {
    RocksDatabase database = RocksDatabase.openToRead(data, mode, release);
    try {
      for (String name : database.rocks().getLiveFiles(false).files) {
        // The names begin with a slash. RocksDB never reads its record of the options.
        if (!name.contains("OPTIONS") && !Files.exists(Path.of(data + name))) {
          throw new IllegalStateException(
              "The file " + data + name + " is missing. Put it back, or restore a backup.");
        }
      }
      return database;
    } catch (RocksDBException | RuntimeException e) {
      database.close();
      throw e;
    }
  }

  private static IllegalStateException damaged(RocksDirectory directory, String finding) {
    return new IllegalStateException(
        "%s Nothing has been changed. Restore a backup. Or, to go on without the commits from the damage on, keep a copy of the directory, create the empty file %s, start the server, and run \"stagebatch verify\"."
            .formatted(finding, directory.lossAccepted()));
  }
}
