package dev.stagebatch.store.history;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.protocol.ProblemCode;
import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.store.keys.KeyBuilder;
import dev.stagebatch.store.keys.KeyReader;
import dev.stagebatch.store.keys.Table;
import dev.stagebatch.store.layout.ResourceRow;
import dev.stagebatch.store.layout.RowReader;
import dev.stagebatch.store.layout.StoreState;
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
 * The rows that commits have replaced or deleted, each under the version that did it. A row held
 * from its own version up to that one. So a creation leaves nothing here: a resource was absent
 * wherever no row held.
 */
final class RowHistory {
  private final RowReader rows;

  /** A resource and a version. */
  record At(ResourceKey key, long version) {}

  /** A row, and the version that ended it. */
  record Ended(ResourceRow row, long by) {}

  RowHistory(RowReader rows) {
    this.rows = rows;
  }

  /** Throws unless the store can be read at the version. */
  static void requireKept(StoreState state, long version) {
    if (version > state.version()) {
      throw new ProblemException(
          ProblemCode.FUTURE_VERSION,
          "The store has not reached version %s: it is at %s.".formatted(version, state.version()));
    } else if (version < state.oldestVersion()) {
      throw ProblemException.historyExpired(
          "What followed version %s is no longer kept: the history begins after version %s. \"serve --history\" sets for how long it is kept, and a drop of the store ends it."
              .formatted(version, state.oldestVersion()),
          state.oldestVersion());
    }
  }

  /** Returns the rows that these commits have ended, for those that have ended one. */
  Map<At, ResourceRow> endedBy(List<At> commits) {
    Map<At, ResourceRow> found = new HashMap<>();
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
   * Returns the rows that held after these versions, for the resources that existed then. Each
   * costs at most one seek, however many versions it has.
   *
   * @param present the rows that those resources have now
   */
  Map<At, ResourceRow> heldAt(List<At> wanted, Map<ResourceKey, ResourceRow> present) {
    Map<At, ResourceRow> found = new HashMap<>();
    List<At> changed = new ArrayList<>();
    for (At at : wanted) {
      ResourceRow row = present.get(at.key);
      if (row != null && row.version() <= at.version) {
        found.put(at, row);
      } else {
        changed.add(at);
      }
    }
    Map<ResourceKey, NavigableMap<Long, ResourceRow>> ended = new HashMap<>();
    rows.snapshot()
        .scan(
            changed.stream().map(at -> of(at.key).span().after(key(at))).toList(),
            Snapshot.Direction.FORWARD,
            1,
            entry -> {
              Ended next = read(entry);
              ended
                  .computeIfAbsent(next.row.key(), unused -> new TreeMap<>())
                  .put(next.by, next.row);
              return true;
            });
    for (At at : changed) {
      Map.Entry<Long, ResourceRow> next =
          ended.getOrDefault(at.key, Collections.emptyNavigableMap()).higherEntry(at.version);
      if (next != null && next.getValue().version() <= at.version) {
        found.put(at, next.getValue());
      }
    }
    return found;
  }

  /**
   * Returns the last rows of a resource that kept commits have ended up to a version, newest first.
   */
  List<Ended> last(At through, int limit) {
    List<Ended> last = new ArrayList<>();
    rows.snapshot()
        .scan(
            List.of(
                new KeyRange(
                    key(new At(through.key, rows.state().oldestVersion() + 1)),
                    key(new At(through.key, through.version + 1)))),
            Snapshot.Direction.BACKWARD,
            limit,
            entry -> last.add(read(entry)));
    return last;
  }

  byte[] key(At at) {
    return of(at.key).number(at.version).toArray();
  }

  private KeyBuilder of(ResourceKey key) {
    return Table.PAST.key(rows.store()).resource(key);
  }

  private Ended read(KeyValue entry) {
    KeyReader in = KeyReader.within(rows.store(), entry.key());
    return new Ended(new ResourceRow(rows, in.resource(), entry.value()), in.number());
  }
}
