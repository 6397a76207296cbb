package dev.stagebatch.store.verify;

import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.store.index.IndexWriter;
import dev.stagebatch.store.keys.ChunkedReads;
import dev.stagebatch.store.keys.KeyReader;
import dev.stagebatch.store.keys.Table;
import dev.stagebatch.store.layout.RowWriter;
import dev.stagebatch.store.layout.StoreCounters;
import dev.stagebatch.store.storage.EditBuffer;
import dev.stagebatch.store.storage.KeyRange;
import dev.stagebatch.store.storage.Storage;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Consumer;

/**
 * Repairs a store's reference entries, indexes and history to match its resources, in one
 * transaction. The repair never changes a resource.
 */
public final class StoreRepair {
  private static final Duration LOCK_TIMEOUT = Duration.ofSeconds(30);

  private final RowWriter rows;
  private final IndexWriter indexWriter;
  private final Runnable progress;
  private long corrections;

  /**
   * The result of a repair.
   *
   * @param corrections how many entries were added, rewritten or removed
   * @param historyBeginsAfter the new oldest readable version, if the history had to be truncated
   */
  public record Summary(long corrections, OptionalLong historyBeginsAfter) {}

  private StoreRepair(RowWriter rows, Runnable progress) {
    this.rows = rows;
    this.indexWriter = new IndexWriter(rows);
    this.progress = progress;
  }

  /**
   * Repairs a store. If a resource is damaged, changes nothing and returns empty, because the
   * repair would delete that resource's reference entries and large values as belonging to no row.
   *
   * @param progress called once for each entry read, in the checking and in the repairing pass
   */
  public static Optional<Summary> run(
      Storage storage, String store, Thresholds thresholds, Runnable progress) {
    return storage.write(
        store,
        Deadline.after(LOCK_TIMEOUT),
        List.of(),
        (writer, values) -> {
          if (writer.hasDraft(store)) {
            throw Storage.busy();
          }
          return new StoreRepair(new RowWriter(new EditBuffer(writer, thresholds), store), progress)
              .run();
        });
  }

  private Optional<Summary> run() {
    StoreVerifier.Result found = check(remedy -> {});
    if (found.isDamaged()) {
      return Optional.empty();
    }
    OptionalLong beginning =
        found.lastBreak() == StoreVerifier.Result.UNBROKEN
            ? OptionalLong.empty()
            : OptionalLong.of(cutHistory(found.lastBreak()));
    check(
        remedy -> {
          remedy.accept(indexWriter);
          corrections++;
        });
    rows.buffer().flush();
    return Optional.of(new Summary(corrections, beginning));
  }

  private StoreVerifier.Result check(Consumer<Consumer<IndexWriter>> remedies) {
    return StoreVerifier.run(
        indexWriter,
        new VerificationListener() {
          @Override
          public void report(FindingKind kind, String detail) {}

          @Override
          public void report(FindingKind kind, String detail, Consumer<IndexWriter> remedy) {
            remedies.accept(remedy);
          }

          @Override
          public void entryRead() {
            progress.run();
          }
        });
  }

  /**
   * Deletes the commits and past rows up to version {@code lastBreak}, and returns the new oldest
   * version. The repairing pass that follows removes their tombstones and large values.
   */
  private long cutHistory(long lastBreak) {
    StoreCounters counters = rows.counters();
    long oldest = Math.max(counters.oldestVersion(), lastBreak);
    rows.set(
        counters
            .withVersion(Math.max(counters.version(), oldest))
            .withOldestVersion(oldest, StoreCounters.UNKNOWN_TIME));
    for (Table table : List.of(Table.PAST, Table.COMMIT, Table.CHANGED)) {
      KeyRange range = table.key(rows.store()).range();
      for (byte[] key :
          ChunkedReads.keys(rows.buffer(), range, rows.thresholds(), Threshold.CHUNK_ROWS)) {
        if (DecodeFailureCatcher.attempt(() -> versionIn(table, key)).orElse(oldest) <= oldest) {
          rows.buffer().delete(key);
          corrections++;
        }
      }
    }
    return oldest;
  }

  private long versionIn(Table table, byte[] key) {
    KeyReader in = KeyReader.within(rows.store(), key);
    if (table == Table.PAST) {
      in.resource();
    }
    return in.number();
  }
}
