package dev.stagebatch.database;

import dev.stagebatch.database.postgres.PostgresDatabase;
import dev.stagebatch.database.rocks.RocksStorage;
import dev.stagebatch.database.sql.OpenMode;
import dev.stagebatch.database.sql.SqlStorage;
import dev.stagebatch.database.sqlite.SqliteFileOpener;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.store.storage.Storage;
import java.io.File;
import java.nio.file.Path;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Opens a SQLite file, a {@code rocksdb:} directory or a {@code jdbc:postgresql:} URL. */
public final class DatabaseOpener {
  private static final String SQLITE = "jdbc:sqlite:";
  private static final String ROCKSDB = "rocksdb:";
  private static final Pattern MISSPELT_ROCKSDB = Pattern.compile("(?i)ro[ck]+s?[-_]?(db|bd)?:");

  private DatabaseOpener() {}

  /**
   * Opens a database for a server, and first creates or upgrades the database if necessary.
   *
   * @param password the password for PostgreSQL, used if the URL contains none
   * @throws IllegalArgumentException if the location is not a valid path or PostgreSQL URL
   * @throws IllegalStateException if the database cannot be used; the message holds no password
   */
  public static Storage open(String location, @Nullable String password) {
    return open(location, password, Thresholds.DEFAULT);
  }

  public static Storage open(String location, @Nullable String password, Thresholds thresholds) {
    return checked(open(location, password, OpenMode.SERVE, thresholds));
  }

  /**
   * Opens or creates a database like {@link #open(String, String)}, but throws if it has an earlier
   * format, and then leaves it unchanged.
   */
  public static Storage openWithoutUpgrading(String location, @Nullable String password) {
    return checked(open(location, password, OpenMode.SERVE_WITHOUT_UPGRADING));
  }

  /** Opens an existing database read-only. A server may be running on the database. */
  public static Storage openToRead(String location, @Nullable String password) {
    return checked(open(location, password, OpenMode.READ_ONLY));
  }

  /** Opens an existing database for writing. Throws if a server is running on the database. */
  public static Storage openToRepair(String location, @Nullable String password) {
    return checked(open(location, password, OpenMode.REPAIR));
  }

  private static Storage checked(Storage storage) {
    try {
      storage.read(DatabaseCopier::requireNoUnfinishedJob);
      return storage;
    } catch (RuntimeException e) {
      storage.close();
      throw e;
    }
  }

  static Storage open(String location, @Nullable String password, OpenMode mode) {
    return open(location, password, mode, Thresholds.DEFAULT);
  }

  private static Storage open(
      String location, @Nullable String password, OpenMode mode, Thresholds thresholds) {
    if (location.startsWith("jdbc:postgresql:")) {
      requireDriver("PostgreSQL", "org.postgresql.Driver", "org.postgresql:postgresql:42.7.15");
      return SqlStorage.over(PostgresDatabase.open(location, password, mode), mode);
    } else if (location.startsWith(ROCKSDB)) {
      return rocks(path(location, ROCKSDB), mode, thresholds);
    } else if (MISSPELT_ROCKSDB.matcher(location).lookingAt() && !new File(location).exists()) {
      throw new IllegalArgumentException(
          "For RocksDB, write rocksdb:DIRECTORY. For a SQLite file with this name, put ./ in front.");
    }
    Path file = path(location, location.startsWith(SQLITE) ? SQLITE : "");
    requireDriver("SQLite", "org.sqlite.JDBC", "org.xerial:sqlite-jdbc:3.54.1.0");
    return SqlStorage.over(SqliteFileOpener.open(file, mode, thresholds), mode);
  }

  private static Storage rocks(Path directory, OpenMode mode, Thresholds thresholds) {
    requireDriver("RocksDB", "org.rocksdb.RocksDB", "org.rocksdb:rocksdbjni:11.8.1");
    return switch (mode) {
      case SERVE -> RocksStorage.open(directory, thresholds);
      case SERVE_WITHOUT_UPGRADING, COPY_INTO -> RocksStorage.open(directory, mode);
      case READ_ONLY -> RocksStorage.openToRead(directory);
      case REPAIR -> RocksStorage.openToRepair(directory);
    };
  }

  private static void requireDriver(String database, String driverClass, String dependency) {
    String classFile = driverClass.replace('.', '/') + ".class";
    if (DatabaseOpener.class.getClassLoader().getResource(classFile) == null) {
      throw new IllegalStateException(
          "Cannot use the database, because the driver for %s is not on the class path. Add the Maven dependency %s."
              .formatted(database, dependency));
    }
  }

  private static Path path(String location, String prefix) {
    String path = location.substring(prefix.length());
    if (path.isBlank()
        || path.startsWith("jdbc:")
        || path.startsWith(":")
        || path.contains("://")
        || (prefix.equals(ROCKSDB) && path.startsWith("//"))) {
      // The message omits the location, since a mistyped URL may contain a password.
      throw new IllegalArgumentException(
          "The database must be the path of a SQLite file, rocksdb:DIRECTORY, or a URL like jdbc:postgresql://HOST/DATABASE?user=NAME.");
    }
    return Path.of(path).toAbsolutePath();
  }
}
