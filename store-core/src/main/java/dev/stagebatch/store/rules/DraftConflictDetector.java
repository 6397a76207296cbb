package dev.stagebatch.store.rules;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.stagebatch.Effect;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.field.IndexDefinition;
import dev.stagebatch.internal.query.QuerySpec;
import dev.stagebatch.internal.query.ReadGuard;
import dev.stagebatch.store.history.HistoricalView;
import dev.stagebatch.store.index.Index;
import dev.stagebatch.store.index.IndexCatalog;
import dev.stagebatch.store.index.IndexEntries;
import dev.stagebatch.store.layout.ResourceRow;
import dev.stagebatch.store.layout.RowReader;
import dev.stagebatch.store.query.QueryExecutor;
import dev.stagebatch.store.sort.ExternalSorter;
import dev.stagebatch.store.sort.SortEntry;
import dev.stagebatch.store.sort.SpillingHashSet;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;

/**
 * Tells whether a plan that was made on a snapshot is still right, from the commits made since. It
 * knows resources by a hash, so very rarely it sees a collision that is none.
 */
public final class DraftConflictDetector implements PlanDependencies, AutoCloseable {
  private static final long FNV_PRIME = 0x100000001b3L;

  private enum Need {
    TYPE,
    UNCHANGED,
    NOT_DELETED,
    NO_REFERRER,
    FREE_VALUE,
    RANGES
  }

  private final SpillingHashSet needs;
  private final Map<IndexDefinition, Index> indexes;
  private final ExternalSorter<ReadGuard> ranges;
  private final List<ReadGuard> otherGuards = new ArrayList<>();
  private long checkedThrough;
  private boolean needsRows;
  private String lastType = "";

  /** A plan is no longer right. */
  public static final class CollisionException extends RuntimeException {
    private static final long serialVersionUID = 1;

    public CollisionException(String what) {
      super(what, null, false, false);
    }
  }

  /** Starts from the snapshot on which the batch is about to be planned. */
  public DraftConflictDetector(IndexCatalog snapshot) {
    this.needs = new SpillingHashSet(snapshot.rows().thresholds());
    this.indexes = indexesOf(snapshot);
    this.checkedThrough = snapshot.rows().version();
    this.ranges = SortedBatch.guardSpool(snapshot.rows().thresholds());
  }

  /** Takes in the guards of the batch, once they have held on the snapshot. */
  public void keep(SortedBatch batch) {
    for (SortEntry<ReadGuard> guard : batch.guards()) {
      if (guard.value() instanceof ReadGuard.OnKey on) {
        needs.add(hash(Need.UNCHANGED, on.key()));
      } else if (guard.value() instanceof ReadGuard.OnRange on) {
        needs.add(hash(Need.RANGES, on.range().type(), ""));
        ranges.add(guard);
      } else if (!otherGuards.contains(guard.value())) {
        otherGuards.add(guard.value());
      }
    }
  }

  @Override
  public void uses(ResourceKey key) {
    if (!key.type().equals(lastType)) {
      lastType = key.type();
      needs.add(hash(Need.TYPE, lastType, ""));
    }
    needs.add(hash(Need.UNCHANGED, key));
  }

  @Override
  public void refersTo(ResourceKey target) {
    needs.add(hash(Need.NOT_DELETED, target));
  }

  @Override
  public void removes(ResourceKey key) {
    needsRows = true;
    needs.add(hash(Need.NO_REFERRER, key));
  }

  @Override
  public void claims(IndexDefinition key, byte[] value) {
    needsRows = true;
    needs.add(hash(key, value));
  }

  /**
   * Checks what has happened between the last state that it was given and this one. Under the lock,
   * that state shows the batch's own edits too. They do no harm: a row is read only once it is
   * known that the batch does not write it.
   */
  public void check(IndexCatalog now) {
    RowReader rows = now.rows();
    if (checkedThrough < rows.state().oldestVersion() || checkedThrough > rows.version()) {
      throw new CollisionException("the history no longer reaches back to its start");
    }
    checkIndexes(indexesOf(now));
    List<ResourceKey> written = new ArrayList<>();
    HistoricalView.forEachChange(
        rows,
        checkedThrough,
        (key, effect) -> {
          if (needs.contains(hash(Need.UNCHANGED, key))
              || (effect == Effect.DELETED && needs.contains(hash(Need.NOT_DELETED, key)))) {
            throw new CollisionException("another batch has changed " + key);
          } else if (needsRows || hasRanges(key)) {
            written.add(key);
          }
          if (rows.thresholds().isReached(Threshold.CHUNK_ROWS, written.size())) {
            checkRows(written, now);
          }
        });
    checkRows(written, now);
    if (!GuardChecker.failed(otherGuards, now).isEmpty()) {
      throw new CollisionException("its follower has moved");
    }
    checkedThrough = rows.version();
  }

  @Override
  public void close() {
    needs.close();
    ranges.close();
  }

  private static Map<IndexDefinition, Index> indexesOf(IndexCatalog catalog) {
    Map<IndexDefinition, Index> indexes = new LinkedHashMap<>();
    catalog.all().forEach(index -> indexes.put(index.definition(), index.withoutSections()));
    return indexes;
  }

  private void checkIndexes(Map<IndexDefinition, Index> now) {
    for (IndexDefinition index :
        Stream.concat(indexes.keySet().stream(), now.keySet().stream()).toList()) {
      if (needs.contains(hash(Need.TYPE, index.type(), ""))
          && !Objects.equals(indexes.get(index), now.get(index))) {
        throw new CollisionException("the index " + index + " has changed");
      }
    }
  }

  /** Empties the list. */
  private void checkRows(List<ResourceKey> written, IndexCatalog now) {
    Map<ResourceKey, ResourceRow> rows = now.rows().find(written);
    checkRanges(written.stream().filter(this::hasRanges).toList(), rows, now);
    for (ResourceRow row : rows.values()) {
      if (row.refs().stream().anyMatch(target -> needs.contains(hash(Need.NO_REFERRER, target)))) {
        throw new CollisionException(row.key() + " has come to refer to what it deletes");
      }
      for (Index index : now.of(row.key().type())) {
        IndexDefinition key = index.definition();
        byte[] value =
            key.unique() ? IndexEntries.uniqueValue(key, row.key().id(), row.json()) : null;
        if (value != null && needs.contains(hash(key, value))) {
          throw new CollisionException(row.key() + " has taken one of its values of " + key);
        }
      }
    }
    written.clear();
  }

  /** A range has held so far. It still does unless one of these was in it, or is now. */
  private void checkRanges(
      List<ResourceKey> changed, Map<ResourceKey, ResourceRow> present, IndexCatalog now) {
    if (changed.isEmpty()) {
      return;
    }
    List<ResourceRow> rows =
        new ArrayList<>(
            HistoricalView.of(now.rows(), checkedThrough).putBack(changed, present).values());
    rows.addAll(present.values());
    for (SortEntry<ReadGuard> guard : ranges) {
      QuerySpec range = ((ReadGuard.OnRange) guard.value()).range();
      List<ResourceRow> ofType =
          rows.stream().filter(row -> row.key().type().equals(range.type())).toList();
      now.rows().keepAlive();
      if (!ofType.isEmpty()
          && ofType.stream()
              .anyMatch(new QueryExecutor(now, now.rows(), range, row -> {})::contains)) {
        throw new CollisionException("what its block read has changed");
      }
    }
  }

  private boolean hasRanges(ResourceKey key) {
    return needs.contains(hash(Need.RANGES, key.type(), ""));
  }

  private static long hash(IndexDefinition key, byte[] value) {
    return hash(Need.FREE_VALUE, key.name(), new String(value, ISO_8859_1));
  }

  private static long hash(Need need, ResourceKey key) {
    return hash(need, key.type(), key.id());
  }

  /** FNV-1a, whose bits are then spread as SplitMix64 does. */
  private static long hash(Need need, String scope, String name) {
    long hash = plus(plus(need.name().hashCode(), scope), name);
    hash = (hash ^ (hash >>> 30)) * 0xbf58476d1ce4e5b9L;
    return (hash ^ (hash >>> 27)) * 0x94d049bb133111ebL;
  }

  private static long plus(long start, String text) {
    long hash = start;
    for (int i = 0; i < text.length(); i++) {
      hash = (hash ^ text.charAt(i)) * FNV_PRIME;
    }
    return hash * FNV_PRIME;
  }
}
