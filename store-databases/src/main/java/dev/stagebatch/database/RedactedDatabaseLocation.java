package dev.stagebatch.database;

import dev.stagebatch.internal.common.SafeText;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * A description of a database that is safe to show in logs and metrics.
 *
 * @param name the database's location, without any password
 * @param path the file or directory, or null for PostgreSQL
 */
public record RedactedDatabaseLocation(String name, @Nullable Path path) {
  /** Hides a location's secrets. A URL must be valid, so that they all come after its "?". */
  public static RedactedDatabaseLocation of(String location) {
    if (location.startsWith("jdbc:postgresql:")) {
      return new RedactedDatabaseLocation(SafeText.printable(location.split("\\?", 2)[0]), null);
    }
    Path path = Path.of(location.replaceFirst("^(rocksdb|jdbc:sqlite):", "")).toAbsolutePath();
    String name = (location.startsWith("rocksdb:") ? "rocksdb:" : "") + path;
    // Mask file names too: a mistaken "host=db password=x" is a valid name for a SQLite file.
    return new RedactedDatabaseLocation(
        SafeText.printable(name).replaceFirst("(?is)(password|pwd)\\s*=.*", "$1=***"), path);
  }
}
