package dev.stagebatch.store.verify;

import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.store.index.IndexWriter;
import dev.stagebatch.store.keys.ChunkedReads;
import dev.stagebatch.store.keys.KeyReader;
import dev.stagebatch.store.keys.Table;
import dev.stagebatch.store.layout.RowWriter;
import dev.stagebatch.store.layout.StoreState;
import dev.stagebatch.store.storage.EditBuffer;
import dev.stagebatch.store.storage.KeyRange;
import dev.stagebatch.store.storage.Storage;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Consumer;

/**
 * Makes all that follows from a store's resources agree with them, in one transaction. It writes no
 * resource.
 */
public final class StoreRepair {
  private static final Duration LOCK_TIMEOUT = Duration.ofSeconds(30);

  private final RowWriter rows;
  private final IndexWriter catalog;
  private final Runnable progress;
  private long corrections;

  /**
   * What a repair has done.
   *
   * @param corrections the entries that were added, rewritten or removed
   * @param historyBeginsAfter the history's new beginning, if it had to be cut
   */
  public record Summary(long corrections, OptionalLong historyBeginsAfter) {}

  private StoreRepair(RowWriter rows, Runnable progress) {
    this.rows = rows;
    this.catalog = new IndexWriter(rows);
    this.progress = progress;
  }

  /**
   * Repairs a store, unless a resource is damaged: its links and its large parts would then be
   * taken for leftovers. Nothing is changed in that case, and nothing is returned.
   *
   * @param progress is run for each entry that has been passed, in each of two passes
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
          remedy.accept(catalog);
          corrections++;
        });
    rows.buffer().flush();
    return Optional.of(new Summary(corrections, beginning));
  }

  private StoreVerifier.Result check(Consumer<Consumer<IndexWriter>> remedies) {
    return StoreVerifier.run(
        catalog,
        new FindingCollector() {
          @Override
          public void report(FindingKind kind, String detail) {}

          @Override
          public void report(FindingKind kind, String detail, Consumer<IndexWriter> remedy) {
            remedies.accept(remedy);
          }

          @Override
          public void passEntry() {
            progress.run();
          }
        });
  }

  /**
   * Drops the commits and past rows up to the break, and returns the history's new beginning. Their
   * notes and large parts are left for the next pass, which finds that nothing needs them.
   */
  private long cutHistory(long lastBreak) {
    StoreState state = rows.state();
    long oldest = Math.max(state.oldestVersion(), lastBreak);
    rows.set(state.withVersion(Math.max(state.version(), oldest)).withOldestVersion(oldest));
    for (Table table : List.of(Table.PAST, Table.COMMIT, Table.CHANGED)) {
      KeyRange span = table.key(rows.store()).span();
      for (byte[] key :
          ChunkedReads.keys(rows.buffer(), span, rows.thresholds(), Threshold.CHUNK_ROWS)) {
        if (DecodeFailures.attempt(() -> versionIn(table, key)).orElse(oldest) <= oldest) {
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
