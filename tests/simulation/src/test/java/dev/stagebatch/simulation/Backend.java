package dev.stagebatch.simulation;

import dev.stagebatch.database.DatabaseOpener;
import dev.stagebatch.fixtures.DatabaseKind;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.store.storage.MemoryStorage;
import dev.stagebatch.store.storage.Storage;
import java.nio.file.Path;
import java.util.function.Supplier;

/** What a run stores its data in. */
enum Backend {
  STRICT,
  /** The storage behind the test kit's mock. */
  MEMORY,
  ROCKSDB,
  SQLITE,
  POSTGRESQL;

  /** Makes an empty database, and returns the way to open it, again after each close. */
  Supplier<Storage> create(Path directory, Supplier<Thresholds> thresholds) {
    return switch (this) {
      case STRICT -> staying(new StrictStorage());
      case MEMORY -> staying(new MemoryStorage());
      case ROCKSDB -> at(DatabaseKind.ROCKSDB.create(directory), thresholds);
      case SQLITE -> at(DatabaseKind.SQLITE.create(directory), thresholds);
      case POSTGRESQL -> at(DatabaseKind.POSTGRESQL.create(directory), thresholds);
    };
  }

  private static Supplier<Storage> staying(Storage storage) {
    return () -> storage;
  }

  private static Supplier<Storage> at(String location, Supplier<Thresholds> thresholds) {
    return () -> DatabaseOpener.open(location, null, thresholds.get());
  }
}
