package dev.stagebatch.store.history;

import dev.stagebatch.Effect;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.store.keys.KeyBuilder;
import dev.stagebatch.store.layout.ResourceRow;
import dev.stagebatch.store.layout.RowReader;
import dev.stagebatch.store.layout.StoreView;
import dev.stagebatch.store.storage.Storage;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Predicate;

/** A store at an earlier version: the present, with what has changed since put back. */
public final class HistoricalView implements StoreView {
  private final RowReader rows;
  private final long version;

  private HistoricalView(RowReader rows, long version) {
    this.rows = rows;
    this.version = version;
  }

  /** Returns the store at that version, or throws if it is not kept. */
  public static StoreView of(RowReader rows, long version) {
    RowHistory.requireKept(rows.state(), version);
    return version == rows.version() ? rows : new HistoricalView(rows, version);
  }

  /**
   * Puts the rows of a multi-get back to a version. Unless one has changed since, that needs no
   * further read. What is large cannot be read.
   */
  public static Map<ResourceKey, ResourceRow> find(
      Storage storage,
      String store,
      Thresholds thresholds,
      List<ResourceKey> keys,
      RowReader.MultiGet present,
      long version) {
    RowHistory.requireKept(present.state(), version);
    if (version == present.state().version()
        || keys.stream()
            .map(present.rows()::get)
            .allMatch(row -> row != null && row.version() <= version)) {
      return present.rows();
    }
    return storage.read(
        snapshot -> {
          RowReader rows = new RowReader(snapshot, store, thresholds);
          Map<ResourceKey, ResourceRow> then =
              new HistoricalView(rows, version).putBack(keys, present.rows());
          if (!then.keySet()
              .containsAll(keys)) { // a row that has just expired looks like an absence
            RowHistory.requireKept(rows.state(), version);
          }
          return then;
        });
  }

  /**
   * Tells whether any resource of the type that has changed since a version passes the test, as it
   * was then or is now. It gives up where that takes more work than passing so many entries.
   */
  public static Optional<Boolean> anyChanged(
      RowReader rows, long version, String type, long budget, Predicate<ResourceRow> test) {
    long commits = CommitLog.leastCommits(version, rows.version());
    if (commits < 0 || commits > budget || version < rows.state().oldestVersion()) {
      return Optional.empty();
    }
    Set<ResourceKey> changed = new HashSet<>();
    long[] left = {budget};
    long commitsLeft = budget;
    CommitLog feed = new CommitLog(rows);
    for (CommitRow commit : feed.commits(version + 1, rows.version())) {
      if (--commitsLeft < 0
          || !feed.visit(
              commit,
              new KeyBuilder().text(type).span(),
              change -> {
                changed.add(change.key());
                return --left[0] >= 0;
              })) {
        return Optional.empty();
      }
    }
    for (List<ResourceKey> chunk : rows.chunks(List.copyOf(changed))) {
      Map<ResourceKey, ResourceRow> now = rows.find(chunk);
      if (now.values().stream().anyMatch(test)
          || new HistoricalView(rows, version)
              .putBack(chunk, now).values().stream().anyMatch(test)) {
        return Optional.of(true);
      }
    }
    return Optional.of(false);
  }

  /** Hands out what each commit after the version has done to each resource. */
  public static void forEachChange(
      RowReader rows, long version, BiConsumer<ResourceKey, Effect> action) {
    CommitLog feed = new CommitLog(rows);
    for (CommitRow commit : feed.commits(version + 1, rows.version())) {
      for (CommitLog.Piece piece : feed.pieces(commit)) {
        rows.keepAlive();
        piece.changes().forEach(change -> action.accept(change.key(), change.effect()));
      }
    }
  }

  @Override
  public long version() {
    return version;
  }

  @Override
  public Map<ResourceKey, ResourceRow> find(List<ResourceKey> keys) {
    return putBack(keys, rows.find(keys));
  }

  @Override
  public Map<ResourceKey, ResourceRow> putBack(
      List<ResourceKey> keys, Map<ResourceKey, ResourceRow> present) {
    Map<ResourceKey, ResourceRow> then = new HashMap<>();
    new RowHistory(rows)
        .heldAt(keys.stream().map(key -> new RowHistory.At(key, version)).toList(), present)
        .forEach((at, row) -> then.put(at.key(), row));
    return then;
  }
}
