package dev.stagebatch.store.history;

import dev.stagebatch.Effect;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.store.keys.KeyBuilder;
import dev.stagebatch.store.layout.ResourceRow;
import dev.stagebatch.store.layout.ResourcesAtVersion;
import dev.stagebatch.store.layout.RowReader;
import dev.stagebatch.store.storage.Storage;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Predicate;

/** A view of a store at an earlier version. It reads changed resources from the history. */
public final class HistoricalView implements ResourcesAtVersion {
  private final RowReader rows;
  private final long version;

  private HistoricalView(RowReader rows, long version) {
    this.rows = rows;
    this.version = version;
  }

  /** Returns a view at the version. Throws if that version has expired or does not exist yet. */
  public static ResourcesAtVersion of(RowReader rows, long version) {
    RowHistory.requireReadable(rows.counters(), version);
    return version == rows.version() ? rows : new HistoricalView(rows, version);
  }

  /**
   * Returns the rows at a version, given the current rows from {@link RowReader#multiGet}. No
   * further read is needed if no row has changed since that version. Do not ask the rows for a
   * large value or reference list, because no snapshot stays open to fetch it from.
   */
  public static Map<ResourceKey, ResourceRow> find(
      Storage storage,
      String store,
      Thresholds thresholds,
      List<ResourceKey> keys,
      RowReader.MultiGet present,
      long version) {
    RowHistory.requireReadable(present.state(), version);
    if (version == present.state().version()
        || keys.stream()
            .map(present.rows()::get)
            .allMatch(row -> row != null && row.version() <= version)) {
      return present.rows();
    }
    return storage.read(
        snapshot -> {
          RowReader rows = new RowReader(snapshot, store, thresholds);
          Map<ResourceKey, ResourceRow> rowsAtVersion =
              new HistoricalView(rows, version).rowsAtVersion(keys, present.rows());
          // A missing row may mean that the version has expired since "present" was read.
          if (!rowsAtVersion.keySet().containsAll(keys)) {
            RowHistory.requireReadable(rows.counters(), version);
          }
          return rowsAtVersion;
        });
  }

  /**
   * Returns whether any resource of the type has changed since the version and passes the test, in
   * its old or its current state. Returns empty if the version is not readable, or if more than
   * {@code budget} commits or changes would have to be read.
   */
  public static Optional<Boolean> anyChanged(
      RowReader rows, long version, String type, long budget, Predicate<ResourceRow> test) {
    long commits = CommitLogReader.minCommitCount(version, rows.version());
    if (commits < 0 || commits > budget || version < rows.counters().oldestVersion()) {
      return Optional.empty();
    }
    Set<ResourceKey> changed = new HashSet<>();
    long[] changesLeft = {budget};
    long commitsLeft = budget;
    CommitLogReader commitLog = new CommitLogReader(rows);
    for (CommitRow commit : commitLog.commits(version + 1, rows.version())) {
      if (--commitsLeft < 0
          || !commitLog.visit(
              commit,
              new KeyBuilder().text(type).range(),
              change -> {
                changed.add(change.key());
                return --changesLeft[0] >= 0;
              })) {
        return Optional.empty();
      }
    }
    for (List<ResourceKey> chunk : rows.chunks(List.copyOf(changed))) {
      Map<ResourceKey, ResourceRow> now = rows.find(chunk);
      if (now.values().stream().anyMatch(test)
          || new HistoricalView(rows, version)
              .rowsAtVersion(chunk, now).values().stream().anyMatch(test)) {
        return Optional.of(true);
      }
    }
    return Optional.of(false);
  }

  /** Passes the key and effect of every change after the version to the action, oldest first. */
  public static void forEachChange(
      RowReader rows, long version, BiConsumer<ResourceKey, Effect> action) {
    CommitLogReader commitLog = new CommitLogReader(rows);
    for (CommitRow commit : commitLog.commits(version + 1, rows.version())) {
      for (CommitLogReader.Piece piece : commitLog.pieces(commit)) {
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
    return rowsAtVersion(keys, rows.find(keys));
  }

  @Override
  public Map<ResourceKey, ResourceRow> rowsAtVersion(
      List<ResourceKey> keys, Map<ResourceKey, ResourceRow> present) {
    Map<ResourceKey, ResourceRow> rowsAtVersion = new HashMap<>();
    new RowHistory(rows)
        .rowsAt(
            keys.stream().map(key -> new RowHistory.KeyAtVersion(key, version)).toList(), present)
        .forEach((at, row) -> rowsAtVersion.put(at.key(), row));
    return rowsAtVersion;
  }
}
