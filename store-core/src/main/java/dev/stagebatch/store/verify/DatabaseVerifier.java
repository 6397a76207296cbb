package dev.stagebatch.store.verify;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.store.index.IndexCatalog;
import dev.stagebatch.store.index.IndexWriter;
import dev.stagebatch.store.keys.ChunkedReads;
import dev.stagebatch.store.keys.Table;
import dev.stagebatch.store.layout.DatabaseSetting;
import dev.stagebatch.store.layout.RowReader;
import dev.stagebatch.store.storage.DamagedStorageException;
import dev.stagebatch.store.storage.KeyRange;
import dev.stagebatch.store.storage.KeyValue;
import dev.stagebatch.store.storage.Snapshot;
import dev.stagebatch.store.storage.Snapshot.Direction;
import dev.stagebatch.store.storage.Storage;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * Verifies the stores in one snapshot. It reads each entry once and sorts in scratch files, so its
 * memory use does not grow with the size of a store.
 */
public final class DatabaseVerifier {
  private static final List<Table> CHECKED_TABLES =
      Stream.concat(Stream.of(Table.RESOURCE), Table.besideResources().stream()).toList();

  private final Snapshot snapshot;
  private final Thresholds thresholds;

  public DatabaseVerifier(Snapshot snapshot, Thresholds thresholds) {
    this.snapshot = snapshot;
    this.thresholds = thresholds;
  }

  /**
   * Reads every entry of every table, and then has the database check the rest of its files.
   *
   * @param listener receives a sentence that describes each corruption found
   * @param progress called once for each entry read
   */
  public static void verifyFiles(Storage storage, Consumer<String> listener, Runnable progress) {
    KeyRange settings = Table.SETTING.range();
    Predicate<KeyValue> read =
        entry -> {
          progress.run();
          try {
            byte[] value = entry.value();
            if (settings.contains(entry.key())) {
              Stream.of(DatabaseSetting.values())
                  .filter(setting -> Arrays.equals(setting.key(), entry.key()))
                  .forEach(setting -> setting.decode(value));
            }
          } catch (DamagedStorageException e) {
            listener.accept(e.finding());
          }
          return true;
        };
    try {
      storage.read(
          all -> all.scan(List.of(KeyRange.ALL), Direction.FORWARD, Integer.MAX_VALUE, read));
      storage.checkFiles();
    } catch (DamagedStorageException e) {
      listener.accept(e.finding());
    }
  }

  /** Returns how many entries will be read when all stores are verified. */
  public long countEntries() {
    return CHECKED_TABLES.stream().mapToLong(table -> snapshot.count(table.range())).sum();
  }

  /** Streams the names of all stores, including any store whose version counters have been lost. */
  public Stream<String> stores() {
    return Stream.iterate(
            storeAfter(""), Optional::isPresent, last -> last.flatMap(this::storeAfter))
        .map(Optional::orElseThrow);
  }

  /**
   * Verifies one store, and returns how many resources it has.
   *
   * @param progress called once for each entry read
   */
  public long verify(String store, Consumer<Finding> listener, Runnable progress) {
    VerificationListener findings =
        new VerificationListener() {
          @Override
          public void report(FindingKind kind, String detail) {
            listener.accept(new Finding(store, kind, detail));
          }

          @Override
          public void report(FindingKind kind, String detail, Consumer<IndexWriter> remedy) {
            report(kind, detail);
          }

          @Override
          public void entryRead() {
            progress.run();
          }
        };
    return StoreVerifier.run(new IndexCatalog(new RowReader(snapshot, store, thresholds)), findings)
        .resources();
  }

  private Optional<String> storeAfter(String last) {
    return Stream.concat(Stream.of(Table.STATE, Table.CATALOG), CHECKED_TABLES.stream())
        .flatMap(table -> ChunkedReads.names(snapshot, table::key, last).findFirst().stream())
        .min(Comparator.comparing(name -> name.getBytes(UTF_8), KeyRange.ORDER));
  }
}
