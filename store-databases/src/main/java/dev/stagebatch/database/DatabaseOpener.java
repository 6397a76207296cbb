package dev.stagebatch.database;

import dev.stagebatch.database.postgres.PostgresDatabase;
import dev.stagebatch.database.rocks.RocksStorage;
import dev.stagebatch.database.sql.OpenMode;
import dev.stagebatch.database.sql.SqlStorage;
import dev.stagebatch.database.sqlite.SqliteFile;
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
   * Opens a database to serve it, and creates or upgrades it first if need be.
   *
   * @param password for PostgreSQL, if the URL holds none
   * @throws IllegalArgumentException if the location is none of the three
   * @throws IllegalStateException if the database cannot be used; the message holds no password
   */
  public static Storage open(String location, @Nullable String password) {
    return open(location, password, Thresholds.DEFAULT);
  }

  public static Storage open(String location, @Nullable String password, Thresholds thresholds) {
    return whole(open(location, password, OpenMode.SERVE, thresholds));
  }

  /** Opens a database that exists, without changing it. A server may be running on it. */
  public static Storage openToRead(String location, @Nullable String password) {
    return whole(open(location, password, OpenMode.READ_ONLY));
  }

  /** Opens a database that exists, unless a server is running on it. */
  public static Storage openToRepair(String location, @Nullable String password) {
    return whole(open(location, password, OpenMode.REPAIR));
  }

  private static Storage whole(Storage storage) {
    try {
      storage.read(DatabaseCopier::requireWhole);
      return storage;
    } catch (RuntimeException e) {
      storage.close();
      throw e;
    }
  }

  static Storage open(String location, @Nullable String password, OpenMode purpose) {
    return open(location, password, purpose, Thresholds.DEFAULT);
  }

  private static Storage open(
      String location, @Nullable String password, OpenMode purpose, Thresholds thresholds) {
    if (location.startsWith("jdbc:postgresql:")) {
      return SqlStorage.over(PostgresDatabase.open(location, password, purpose), purpose);
    } else if (location.startsWith(ROCKSDB)) {
      return rocks(path(location, ROCKSDB), purpose, thresholds);
    } else if (MISSPELT_ROCKSDB.matcher(location).lookingAt() && !new File(location).exists()) {
      throw new IllegalArgumentException(
          "For RocksDB, write rocksdb:DIRECTORY. For a SQLite file with this name, put ./ in front.");
    }
    Path file = path(location, location.startsWith(SQLITE) ? SQLITE : "");
    return SqlStorage.over(SqliteFile.open(file, purpose), purpose);
  }

  private static Storage rocks(Path directory, OpenMode purpose, Thresholds thresholds) {
    try {
      return switch (purpose) {
        case SERVE -> RocksStorage.open(directory, thresholds);
        case COPY_INTO -> RocksStorage.openToCopyInto(directory);
        case READ_ONLY -> RocksStorage.openToRead(directory);
        case REPAIR -> RocksStorage.openToRepair(directory);
      };
    } catch (NoClassDefFoundError e) {
      throw new IllegalStateException(
          "Cannot use the RocksDB directory %s, because RocksDB is not on the class path. Add the Maven dependency org.rocksdb:rocksdbjni:11.8.1."
              .formatted(directory),
          e);
    }
  }

  private static Path path(String location, String prefix) {
    String path = location.substring(prefix.length());
    if (path.isBlank()
        || path.startsWith("jdbc:")
        || path.startsWith(":")
        || path.contains("://")
        || (prefix.equals(ROCKSDB) && path.startsWith("//"))) {
      // It is not quoted, since a mistyped URL may hold a password.
      throw new IllegalArgumentException(
          "The database must be the path of a SQLite file, rocksdb:DIRECTORY, or a URL like jdbc:postgresql://HOST/DATABASE?user=NAME.");
    }
    return Path.of(path).toAbsolutePath();
  }
}
