package dev.stagebatch.faults.staging;

import dev.stagebatch.fixtures.TestPostgres;
import java.nio.file.Path;

enum Database {
  SQLITE,
  POSTGRESQL;

  /** Returns what {@code --db} takes for a new, empty database. */
  String create(Path folder) {
    return this == SQLITE ? folder.resolve("store.db").toString() : TestPostgres.newDatabase();
  }

  PromotionGate gate(String database) {
    return this == SQLITE ? new SqliteGate(database) : new PostgresGate(database);
  }
}
