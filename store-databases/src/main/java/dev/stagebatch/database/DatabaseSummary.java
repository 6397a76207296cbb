package dev.stagebatch.database;

import dev.stagebatch.internal.common.SafeText;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * What the log and the metrics may know of a database.
 *
 * @param name holds no password
 * @param path the file or directory, or null for PostgreSQL
 */
public record DatabaseSummary(String name, @Nullable Path path) {
  /** Takes a location that has been opened, so that a URL can hold secrets only after its "?". */
  public static DatabaseSummary of(String location) {
    if (location.startsWith("jdbc:postgresql:")) {
      return new DatabaseSummary(SafeText.printable(location.split("\\?", 2)[0]), null);
    }
    Path path = Path.of(location.replaceFirst("^(rocksdb|jdbc:sqlite):", "")).toAbsolutePath();
    String name = (location.startsWith("rocksdb:") ? "rocksdb:" : "") + path;
    // A connection string such as "host=db password=x" is a valid name for a SQLite file.
    return new DatabaseSummary(
        SafeText.printable(name).replaceFirst("(?is)(password|pwd)\\s*=.*", "$1=***"), path);
  }
}
