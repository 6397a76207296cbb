package dev.stagebatch.database.sqlite;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.database.sql.Migrations;
import dev.stagebatch.database.sql.OpenMode;
import dev.stagebatch.database.sql.UncheckedSqlException;
import dev.stagebatch.internal.common.Thresholds;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import javax.sql.DataSource;
import org.sqlite.SQLiteConfig;
import org.sqlite.SQLiteDataSource;
import org.sqlite.SQLiteJDBCLoader;
import org.sqlite.SQLiteOpenMode;

/** Opens a SQLite file: checks it, upgrades it, and explains any failure to the user. */
public final class SqliteFileOpener {
  private SqliteFileOpener() {}

  public static SqliteDatabase open(Path file, OpenMode mode, Thresholds thresholds) {
    SQLiteConfig config = new SQLiteConfig();
    config.setGetGeneratedKeys(false);
    config.setOpenMode(SQLiteOpenMode.NOMUTEX);
    SQLiteDataSource source = new SQLiteDataSource(config);
    source.setUrl(
        "jdbc:sqlite:" + file.toUri()); // a URI, so that a '?' in the name does not start options
    try {
      if (Files.isDirectory(file)) {
        throw new IllegalStateException(
            "It is a directory. If it is RocksDB's, put rocksdb: in front.");
      } else if (!Files.isDirectory(requireNonNull(file.getParent()))) {
        throw new IllegalStateException("Its directory does not exist.");
      }
      if (mode.needsExistingTables() && !Files.exists(file)) {
        throw new IllegalStateException("It does not exist.");
      }
      if (Files.exists(file)) {
        SqliteLogChecker.requireIntact(logOf(file));
      }
      loadLibrary();
      if (mode == OpenMode.COPY_INTO) {
        requireNoOtherTables(source);
      }
      if (mode == OpenMode.REPAIR) {
        requireNoOtherConnection(source);
      }
      if (!mode.needsExistingTables()) {
        new SqliteConnection(source, "journal_mode = WAL").close();
      }
      boolean isCurrent = migrate(source, mode);
      if (mode != OpenMode.READ_ONLY) {
        SqliteChecksums.addMissing(source);
      }
      return new SqliteDatabase(source, logOf(file), isCurrent, thresholds);
    } catch (SQLException | IOException | RuntimeException e) {
      throw new IllegalStateException(
          "Cannot use the SQLite database %s. %s".formatted(file, explain(e)), e);
    }
  }

  /** Migrates unless the mode forbids it, and returns whether the tables' format is current. */
  private static boolean migrate(DataSource source, OpenMode mode)
      throws SQLException, IOException {
    try (Connection connection = source.getConnection();
        Statement statement = connection.createStatement()) {
      boolean isCurrent = Migrations.SQLITE.isCurrent(connection, mode);
      if (isCurrent || mode == OpenMode.READ_ONLY) {
        return isCurrent;
      }
      statement.execute("BEGIN IMMEDIATE");
      Migrations.SQLITE.migrate(connection, mode);
      statement.execute("COMMIT");
      return true;
    }
  }

  private static String explain(Exception failure) {
    String why = String.valueOf(failure.getMessage());
    if (why.contains("SQLITE_BUSY")) {
      return "Another process is writing to it. Stop that one, and try again.";
    }
    return why.contains("SQLITE_CORRUPT") ? "The file is damaged. Restore a backup." : why;
  }

  private static Path logOf(Path file) throws IOException {
    return Path.of(file.toRealPath() + "-wal"); // SQLite follows symbolic links
  }

  private static void requireNoOtherTables(DataSource source) throws SQLException {
    String query = "SELECT 1 FROM sqlite_master WHERE tbl_name NOT LIKE 'stagebatch%'";
    try (SqliteConnection connection = new SqliteConnection(source)) {
      if (connection.first(query, List.of(), row -> true).isPresent()) {
        throw new IllegalStateException("It holds other tables. Name a new file.");
      }
    }
  }

  private static void requireNoOtherConnection(DataSource source) throws SQLException {
    // In WAL mode, every open connection holds a shared lock, which blocks this exclusive lock.
    try (SqliteConnection probe =
        new SqliteConnection(source, "locking_mode = EXCLUSIVE", "busy_timeout = 500")) {
      probe.update("BEGIN EXCLUSIVE");
    } catch (SQLException | UncheckedSqlException e) {
      if (String.valueOf(e.getMessage()).contains("SQLITE_BUSY")) {
        throw new IllegalStateException("Another process has it open. Stop the server first.", e);
      }
      throw e;
    }
  }

  /** Loads the native library early, since the driver's own error would not name the cause. */
  private static void loadLibrary() {
    try {
      SQLiteJDBCLoader.initialize();
    } catch (Exception e) {
      String property =
          System.getProperty("org.sqlite.tmpdir") == null ? "java.io.tmpdir" : "org.sqlite.tmpdir";
      throw new IllegalStateException(
          "SQLite's native library could not be unpacked into %s and loaded. That directory must exist, be writable, and not be mounted noexec. Mend it, or choose another with -D%s=DIRECTORY."
              .formatted(System.getProperty(property), property),
          e);
    }
  }
}
