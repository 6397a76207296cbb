package dev.stagebatch.store.history;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.protocol.ProblemCode;
import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.store.keys.KeyBuilder;
import dev.stagebatch.store.keys.KeyReader;
import dev.stagebatch.store.keys.Table;
import dev.stagebatch.store.layout.ResourceRow;
import dev.stagebatch.store.layout.RowReader;
import dev.stagebatch.store.layout.StoreCounters;
import dev.stagebatch.store.storage.KeyRange;
import dev.stagebatch.store.storage.KeyValue;
import dev.stagebatch.store.storage.Snapshot;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Reads past rows, which are the rows that commits have replaced or deleted. A past row is keyed by
 * the version that ended it, and still contains the version that wrote it.
 *
 * <p>For example, {@code user/ada} is created with value A at version 3, replaced with B at 7, and
 * deleted at 12. That leaves no current row, a {@link TombstoneFinder tombstone} for 12, and two
 * past rows:
 *
 * <pre>
 * (user, ada,  7) holds A, written at version 3
 * (user, ada, 12) holds B, written at version 7
 * </pre>
 *
 * <p>A read at version V uses the current row if that row was written at or before V. Otherwise it
 * seeks the first past row keyed above V, and applies the same test. A read at 5 finds key 7 and
 * returns A. A read at 7 finds key 12 and returns B. A read at 2 finds key 7, but A was written
 * later, so the resource did not exist yet. A read at 12 finds no row, so the resource is absent.
 */
final class RowHistory {
  private final RowReader rows;

  record KeyAtVersion(ResourceKey key, long version) {}

  /** A past row, and the version of the commit that replaced or deleted it. */
  record PastRow(ResourceRow row, long replacedAt) {}

  RowHistory(RowReader rows) {
    this.rows = rows;
  }

  static void requireReadable(StoreCounters counters, long version) {
    if (version > counters.version()) {
      throw new ProblemException(
          ProblemCode.FUTURE_VERSION,
          "The store has not reached version %s: it is at %s."
              .formatted(version, counters.version()));
    } else if (version < counters.oldestVersion()) {
      throw ProblemException.historyExpired(
          "What followed version %s is no longer kept: the history begins after version %s. \"serve --history\" sets for how long it is kept, and a drop of the store ends it."
              .formatted(version, counters.oldestVersion()),
          counters.oldestVersion());
    }
  }

  /** Returns the rows that the given commits replaced or deleted. A creation has no such row. */
  Map<KeyAtVersion, ResourceRow> replacedAt(List<KeyAtVersion> commits) {
    Map<KeyAtVersion, ResourceRow> found = new HashMap<>();
    List<byte @Nullable []> values =
        commits.isEmpty()
            ? List.of()
            : rows.snapshot().get(commits.stream().map(this::key).toList());
    for (int i = 0; i < values.size(); i++) {
      byte[] stored = values.get(i);
      if (stored != null) {
        found.put(commits.get(i), new ResourceRow(rows, commits.get(i).key, stored));
      }
    }
    return found;
  }

  /**
   * Returns each resource's row as of the requested version, omitting resources that did not exist
   * then. Each resource costs at most one seek, however many versions the resource has.
   *
   * @param present the current rows of the same resources
   */
  Map<KeyAtVersion, ResourceRow> rowsAt(
      List<KeyAtVersion> wanted, Map<ResourceKey, ResourceRow> present) {
    Map<KeyAtVersion, ResourceRow> found = new HashMap<>();
    List<KeyAtVersion> changed = new ArrayList<>();
    for (KeyAtVersion at : wanted) {
      ResourceRow row = present.get(at.key);
      if (row != null && row.version() <= at.version) {
        found.put(at, row);
      } else {
        changed.add(at);
      }
    }
    Map<ResourceKey, NavigableMap<Long, ResourceRow>> pastRows = new HashMap<>();
    rows.snapshot()
        .scan(
            changed.stream().map(at -> prefixOf(at.key).range().after(key(at))).toList(),
            Snapshot.Direction.FORWARD,
            1,
            entry -> {
              PastRow next = read(entry);
              pastRows
                  .computeIfAbsent(next.row.key(), unused -> new TreeMap<>())
                  .put(next.replacedAt, next.row);
              return true;
            });
    for (KeyAtVersion at : changed) {
      Map.Entry<Long, ResourceRow> next =
          pastRows.getOrDefault(at.key, Collections.emptyNavigableMap()).higherEntry(at.version);
      if (next != null && next.getValue().version() <= at.version) {
        found.put(at, next.getValue());
      }
    }
    return found;
  }

  /** Returns a resource's unexpired past rows that ended at or before a version, newest first. */
  List<PastRow> latestPastRows(KeyAtVersion through, int limit) {
    List<PastRow> found = new ArrayList<>();
    rows.snapshot()
        .scan(
            List.of(
                new KeyRange(
                    key(new KeyAtVersion(through.key, rows.counters().oldestVersion() + 1)),
                    key(new KeyAtVersion(through.key, through.version + 1)))),
            Snapshot.Direction.BACKWARD,
            limit,
            entry -> found.add(read(entry)));
    return found;
  }

  byte[] key(KeyAtVersion at) {
    return prefixOf(at.key).number(at.version).toArray();
  }

  private KeyBuilder prefixOf(ResourceKey key) {
    return Table.PAST.key(rows.store()).resource(key);
  }

  private PastRow read(KeyValue entry) {
    KeyReader in = KeyReader.within(rows.store(), entry.key());
    return new PastRow(new ResourceRow(rows, in.resource(), entry.value()), in.number());
  }
}
