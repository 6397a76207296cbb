package dev.stagebatch.server.cli;

import dev.stagebatch.fixtures.TestPostgres;
import java.nio.file.Path;

enum DatabaseKind {
  SQLITE,
  ROCKSDB,
  POSTGRESQL;

  /** Returns what {@code --db} takes for a new, empty database. */
  String create(Path folder) {
    return switch (this) {
      case SQLITE -> folder.resolve("store.db").toString();
      case ROCKSDB -> "rocksdb:" + folder.resolve("store");
      case POSTGRESQL -> TestPostgres.newDatabase();
    };
  }
}
