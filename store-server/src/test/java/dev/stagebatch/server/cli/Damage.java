package dev.stagebatch.server.cli;

import dev.stagebatch.database.DatabaseOpener;
import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.store.keys.Table;
import dev.stagebatch.store.storage.Edit;
import dev.stagebatch.store.storage.Storage;
import java.time.Duration;
import java.util.List;

/** Edits the default store of a database that no server has open, as the engine never would. */
final class Damage {
  private static final String STORE = "default";

  private Damage() {}

  static void deleteFirst(String database, Table table, int entries) {
    overwriteFirst(database, table, entries, null);
  }

  /** Gives the first entries of a table that value, or deletes them if it is null. */
  static void overwriteFirst(String database, Table table, int entries, byte[] value) {
    try (Storage storage = DatabaseOpener.open(database, null)) {
      storage.write(
          STORE,
          Deadline.after(Duration.ofMinutes(1)),
          List.of(),
          (writer, values) -> {
            writer.write(
                writer.first(
                    table.key(STORE).range(),
                    entries,
                    entry -> new Edit(entry.key(), value, false)));
            return true;
          });
    }
  }
}
