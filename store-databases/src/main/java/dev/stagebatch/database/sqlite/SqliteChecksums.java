package dev.stagebatch.database.sqlite;

import dev.stagebatch.database.sql.SqlConnection;
import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.common.SafeText;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.zip.CRC32C;
import javax.sql.DataSource;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Computes the checksum stored with each entry, since SQLite does not checksum its pages. */
final class SqliteChecksums {
  private static final Logger LOG = LoggerFactory.getLogger(SqliteChecksums.class);
  private static final int STEP_ENTRIES = 2000;
  private static final Duration PROGRESS_LOG_INTERVAL = Duration.ofSeconds(5);

  private record RowChecksum(long rowid, int checksum) {}

  private SqliteChecksums() {}

  /** Checksums the key as well as the value, as a damaged index may point to another key's row. */
  static int of(byte[] key, byte[] value) {
    CRC32C checksum = new CRC32C();
    checksum.update(key.length);
    checksum.update(key);
    checksum.update(value);
    return (int) checksum.getValue();
  }

  /**
   * Adds checksums to the entries of an earlier format, in small transactions. The rows are updated
   * from last to first, so a checksum in the first row proves that the upgrade has finished.
   */
  static void addMissing(DataSource source) throws SQLException {
    try (SqliteConnection sql = new SqliteConnection(source, "cache_size = -65536")) {
      Deadline nextReport = Deadline.after(PROGRESS_LOG_INTERVAL);
      long done = 0;
      long below = Long.MAX_VALUE;
      while (isFirstMissing(sql)) {
        sql.update("BEGIN IMMEDIATE");
        List<RowChecksum> step = checksumRowsBelow(sql, below);
        for (RowChecksum entry : step) {
          sql.update(
              "UPDATE stagebatch_entry SET checksum = ? WHERE rowid = ?",
              entry.checksum,
              entry.rowid);
          below = entry.rowid;
        }
        sql.update("COMMIT");
        if (step.isEmpty() && isFirstMissing(sql)) { // another process may have added the rest
          throw new IllegalStateException("Its rows are out of order. Restore a backup.");
        }
        done += step.size();
        if (nextReport.hasPassed()) {
          nextReport = Deadline.after(PROGRESS_LOG_INTERVAL);
          LOG.info("Upgrading the database: {} added so far.", SafeText.count(done, "checksum"));
        }
      }
    }
  }

  private static boolean isFirstMissing(SqlConnection sql) {
    String query = "SELECT checksum IS NULL FROM stagebatch_entry ORDER BY rowid LIMIT 1";
    return sql.first(query, List.of(), row -> row.getBoolean(1)).orElse(false);
  }

  private static List<RowChecksum> checksumRowsBelow(SqlConnection sql, long rowid) {
    return sql.list(
        "SELECT rowid, key, value FROM stagebatch_entry WHERE rowid < ? AND checksum IS NULL ORDER BY rowid DESC LIMIT ?",
        List.of(rowid, STEP_ENTRIES),
        row -> new RowChecksum(row.getLong(1), of(row.getBytes(2), row.getBytes(3))));
  }
}
