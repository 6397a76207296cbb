package dev.stagebatch.database.rocks;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.stagebatch.database.rocks.RocksLogChecker.LogEnd;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.rocksdb.RocksDBException;
import org.rocksdb.WALRecoveryMode;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Opens a database only if its files are intact. By default, RocksDB would drop the commits after
 * damage in its log and then delete the log. It would notice a missing table only on a read.
 */
final class RocksCheckedOpener {
  private static final Logger LOG = LoggerFactory.getLogger(RocksCheckedOpener.class);

  /** Despite its name, this mode rejects a wrong checksum, and tolerates only a truncated end. */
  private static final WALRecoveryMode STRICT = WALRecoveryMode.TolerateCorruptedTailRecords;

  private static final WALRecoveryMode UP_TO_THE_DAMAGE = WALRecoveryMode.PointInTimeRecovery;

  private RocksCheckedOpener() {}

  /** Checks the files and opens them read-only. No other process may change them meanwhile. */
  static RefCountedRocksDb openToRead(RocksDirectory directory, Path data, Runnable release)
      throws IOException, RocksDBException {
    if (requireUndamagedManifest(data) == LogEnd.CUT_SHORT) {
      throw new IllegalStateException(
          "The file %s is cut short. Nothing has been changed. If the machine lost power or its disk filled up just before, no acknowledged commit is missing: keep a copy of the directory, create the empty file %s, and start again. Otherwise commits from any time may be missing, so restore a backup."
              .formatted(manifestOf(data), directory.lossAccepted()));
    }
    for (String name : FileHelpers.names(data)) {
      if (name.endsWith(".log") && RocksLogChecker.endOf(data.resolve(name)) == LogEnd.DAMAGED) {
        throw damaged(directory, "The file " + data.resolve(name) + " is damaged.");
      }
    }
    try {
      return openWithAllTables(data, STRICT, release);
    } catch (RocksDBException e) {
      if (!RocksSnapshot.isCorruption(e)) {
        throw e;
      }
      // The error names no file. If opening works with part of the log, the log is what is damaged.
      openWithAllTables(data, UP_TO_THE_DAMAGE, () -> {}).close();
      throw damaged(directory, "Its log is damaged (" + e.getMessage() + ").");
    }
  }

  /** Opens for writing after a read-only check, since a writable open discards damaged data. */
  static RefCountedRocksDb openToWrite(RocksDirectory directory, Runnable release)
      throws IOException, RocksDBException {
    Path data = directory.data();
    // Delete the file now, so the operator's consent to lose commits covers only this one try.
    boolean isLossAccepted = Files.deleteIfExists(directory.lossAccepted());
    if (isLossAccepted) {
      requireUndamagedManifest(data);
      openWithAllTables(data, UP_TO_THE_DAMAGE, () -> {}).close();
      LOG.warn("As {} asked, any commits after damage are dropped.", directory.lossAccepted());
    } else {
      openToRead(directory, data, () -> {}).close();
    }
    directory.upgrade();
    return RefCountedRocksDb.open(data, isLossAccepted ? UP_TO_THE_DAMAGE : STRICT, release);
  }

  /**
   * Throws if the manifest is damaged, even if the operator agreed to lose commits. RocksDB would
   * forget the tables listed after the damage but still replay the log, giving a state that never
   * existed.
   */
  private static LogEnd requireUndamagedManifest(Path data) throws IOException {
    LogEnd end = RocksLogChecker.endOf(manifestOf(data));
    if (end == LogEnd.DAMAGED) {
      throw new IllegalStateException(
          "The file " + manifestOf(data) + " is damaged. Restore a backup.");
    }
    return end;
  }

  private static Path manifestOf(Path data) throws IOException {
    String current = Files.readString(data.resolve("CURRENT"), ISO_8859_1).strip();
    if (!FileHelpers.names(data).contains(current)) {
      throw new IllegalStateException(
          "The manifest that " + data.resolve("CURRENT") + " names is missing. Restore a backup.");
    }
    return data.resolve(current);
  }

  private static RefCountedRocksDb openWithAllTables(
      Path data, WALRecoveryMode mode, Runnable release) throws RocksDBException {
    RefCountedRocksDb database = RefCountedRocksDb.openToRead(data, mode, release);
    try {
      for (String name : database.rocks().getLiveFiles(false).files) {
        // The names begin with a slash. The OPTIONS file may be missing, as RocksDB never reads it.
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
