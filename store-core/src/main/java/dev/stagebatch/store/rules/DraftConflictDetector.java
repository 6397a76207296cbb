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
import dev.stagebatch.store.index.IndexContents;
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
 * Checks whether commits made since a snapshot have invalidated a plan made on that snapshot. What
 * the plan has read is stored as hashes, so very rarely the detector reports a false conflict.
 */
public final class DraftConflictDetector implements PlanDependencies, AutoCloseable {
  private static final long FNV_PRIME = 0x100000001b3L;

  private enum Dependency {
    TYPE,
    UNCHANGED,
    NOT_DELETED,
    NO_REFERRER,
    FREE_VALUE,
    RANGES
  }

  private final SpillingHashSet dependencies;
  private final Map<IndexDefinition, Index> indexes;
  private final ExternalSorter<ReadGuard> rangeGuards;
  private final List<ReadGuard> otherGuards = new ArrayList<>();
  private long checkedThrough;
  private boolean needsRows;
  private String lastType = "";

  /** Signals that a concurrent change has invalidated a large batch's uncommitted plan. */
  public static final class DraftConflictException extends RuntimeException {
    private static final long serialVersionUID = 1;

    public DraftConflictException(String what) {
      super(what, null, false, false);
    }
  }

  /** Creates a detector for a batch that is about to be planned on the given snapshot. */
  public DraftConflictDetector(IndexCatalog snapshot) {
    this.dependencies = new SpillingHashSet(snapshot.rows().thresholds());
    this.indexes = indexesOf(snapshot);
    this.checkedThrough = snapshot.rows().version();
    this.rangeGuards = SortedBatch.guardSorter(snapshot.rows().thresholds());
  }

  /** Watches the batch's {@link ReadGuard}s too. Call this after they pass on the snapshot. */
  public void addGuards(SortedBatch batch) {
    for (SortEntry<ReadGuard> guard : batch.guards()) {
      if (guard.value() instanceof ReadGuard.OnKey on) {
        dependencies.add(hash(Dependency.UNCHANGED, on.key()));
      } else if (guard.value() instanceof ReadGuard.OnQuery on) {
        dependencies.add(hash(Dependency.RANGES, on.spec().type(), ""));
        rangeGuards.add(guard);
      } else if (!otherGuards.contains(guard.value())) {
        otherGuards.add(guard.value());
      }
    }
  }

  @Override
  public void uses(ResourceKey key) {
    if (!key.type().equals(lastType)) {
      lastType = key.type();
      dependencies.add(hash(Dependency.TYPE, lastType, ""));
    }
    dependencies.add(hash(Dependency.UNCHANGED, key));
  }

  @Override
  public void refersTo(ResourceKey target) {
    dependencies.add(hash(Dependency.NOT_DELETED, target));
  }

  @Override
  public void removes(ResourceKey key) {
    needsRows = true;
    dependencies.add(hash(Dependency.NO_REFERRER, key));
  }

  @Override
  public void claims(IndexDefinition key, byte[] value) {
    needsRows = true;
    dependencies.add(hash(key, value));
  }

  /**
   * Checks the commits since the last check, and throws {@link DraftConflictException} on a
   * conflict. Under the store's lock, {@code now} also shows the batch's own uncommitted edits.
   * Those edits cannot mislead the check, which reads a row only after establishing that the batch
   * does not write it.
   */
  public void check(IndexCatalog now) {
    RowReader rows = now.rows();
    if (checkedThrough < rows.counters().oldestVersion() || checkedThrough > rows.version()) {
      throw new DraftConflictException("the history no longer reaches back to its start");
    }
    checkIndexes(indexesOf(now));
    List<ResourceKey> written = new ArrayList<>();
    HistoricalView.forEachChange(
        rows,
        checkedThrough,
        (key, effect) -> {
          if (dependencies.contains(hash(Dependency.UNCHANGED, key))
              || (effect == Effect.DELETED
                  && dependencies.contains(hash(Dependency.NOT_DELETED, key)))) {
            throw new DraftConflictException("another batch has changed " + key);
          } else if (needsRows || hasRanges(key)) {
            written.add(key);
          }
          if (rows.thresholds().isReached(Threshold.CHUNK_ROWS, written.size())) {
            checkRows(written, now);
          }
        });
    checkRows(written, now);
    if (!GuardChecker.failed(otherGuards, now).isEmpty()) {
      throw new DraftConflictException("its follower has moved");
    }
    checkedThrough = rows.version();
  }

  @Override
  public void close() {
    dependencies.close();
    rangeGuards.close();
  }

  private static Map<IndexDefinition, Index> indexesOf(IndexCatalog catalog) {
    Map<IndexDefinition, Index> indexes = new LinkedHashMap<>();
    catalog
        .all()
        .forEach(index -> indexes.put(index.definition(), index.withContents(IndexContents.NONE)));
    return indexes;
  }

  private void checkIndexes(Map<IndexDefinition, Index> now) {
    for (IndexDefinition index :
        Stream.concat(indexes.keySet().stream(), now.keySet().stream()).toList()) {
      if (dependencies.contains(hash(Dependency.TYPE, index.type(), ""))
          && !Objects.equals(indexes.get(index), now.get(index))) {
        throw new DraftConflictException("the index " + index + " has changed");
      }
    }
  }

  /**
   * Throws if a resource that another batch has written affects a query that this batch relies on,
   * refers to a resource that this batch deletes, or takes a unique key's value that this batch
   * writes. Empties {@code written}.
   */
  private void checkRows(List<ResourceKey> written, IndexCatalog now) {
    Map<ResourceKey, ResourceRow> rows = now.rows().find(written);
    checkRanges(written.stream().filter(this::hasRanges).toList(), rows, now);
    for (ResourceRow row : rows.values()) {
      if (row.refs().stream()
          .anyMatch(target -> dependencies.contains(hash(Dependency.NO_REFERRER, target)))) {
        throw new DraftConflictException(row.key() + " has come to refer to what it deletes");
      }
      for (Index index : now.of(row.key().type())) {
        IndexDefinition key = index.definition();
        byte[] value =
            key.unique() ? IndexEntries.uniqueValue(key, row.key().id(), row.json()) : null;
        if (value != null && dependencies.contains(hash(key, value))) {
          throw new DraftConflictException(row.key() + " has taken one of its values of " + key);
        }
      }
    }
    written.clear();
  }

  /** Throws if a query that the batch relies on matches a changed resource's old or new value. */
  private void checkRanges(
      List<ResourceKey> changed, Map<ResourceKey, ResourceRow> present, IndexCatalog now) {
    if (changed.isEmpty()) {
      return;
    }
    List<ResourceRow> rows =
        new ArrayList<>(
            HistoricalView.of(now.rows(), checkedThrough).rowsAtVersion(changed, present).values());
    rows.addAll(present.values());
    for (SortEntry<ReadGuard> guard : rangeGuards) {
      QuerySpec spec = ((ReadGuard.OnQuery) guard.value()).spec();
      List<ResourceRow> ofType =
          rows.stream().filter(row -> row.key().type().equals(spec.type())).toList();
      now.rows().keepAlive();
      if (!ofType.isEmpty()
          && ofType.stream()
              .anyMatch(new QueryExecutor(now, now.rows(), spec, row -> {})::contains)) {
        throw new DraftConflictException("what its block read has changed");
      }
    }
  }

  private boolean hasRanges(ResourceKey key) {
    return dependencies.contains(hash(Dependency.RANGES, key.type(), ""));
  }

  private static long hash(IndexDefinition key, byte[] value) {
    return hash(Dependency.FREE_VALUE, key.name(), new String(value, ISO_8859_1));
  }

  private static long hash(Dependency kind, ResourceKey key) {
    return hash(kind, key.type(), key.id());
  }

  /** Hashes with FNV-1a, and then mixes the bits as SplitMix64 does. */
  private static long hash(Dependency kind, String scope, String name) {
    long hash = plus(plus(kind.name().hashCode(), scope), name);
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
