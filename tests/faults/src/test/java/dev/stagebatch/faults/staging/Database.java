package dev.stagebatch.faults.staging;

import dev.stagebatch.fixtures.TestPostgres;
import java.nio.file.Path;

enum Database {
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

  /** Only a SQL database has a trigger to make one of. */
  PromotionGate gate(String database) {
    return this == SQLITE ? new SqliteGate(database) : new PostgresGate(database);
  }
}
