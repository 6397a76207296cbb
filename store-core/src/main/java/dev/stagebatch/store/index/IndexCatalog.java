package dev.stagebatch.store.index;

import dev.stagebatch.internal.common.BytesOut;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.field.IndexDefinition;
import dev.stagebatch.store.format.BytesIn;
import dev.stagebatch.store.keys.Table;
import dev.stagebatch.store.layout.RowReader;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A store's indexes and unique keys, with one entry for each type that has any. */
public sealed class IndexCatalog permits IndexWriter {
  public static final String NO_ROOM =
      "Its type has 16 indexes and unique keys already. Remove one that is no longer declared, with \"stagebatch indexes --drop\".";

  private static final Logger LOG = LoggerFactory.getLogger(IndexCatalog.class);
  private static final LogThrottle IGNORED = new LogThrottle();

  private final RowReader rows;

  /** What has been read, and a writer's changes. A draft's changes are kept nowhere else. */
  final Map<String, List<Index>> byType = new HashMap<>();

  /** A type without indexes. A batch is written type by type, so this spares most reads. */
  private String lastUncached = "";

  public IndexCatalog(RowReader rows) {
    this.rows = rows;
  }

  public static byte[] key(String store, String type) {
    return Table.CATALOG.key(store).text(type).toArray();
  }

  public RowReader rows() {
    return rows;
  }

  /** Returns a type's indexes, whether they are ready or not. */
  public List<Index> of(String type) {
    List<Index> all = withDropped(type);
    return all.isEmpty()
        ? all
        : all.stream().filter(index -> index.phase() != Index.Phase.DROPPED).toList();
  }

  /** Returns the indexes of all types. */
  public List<Index> all() {
    return rows
        .snapshot()
        .first(
            Table.CATALOG.key(rows.store()).span(),
            Integer.MAX_VALUE,
            entry -> decode(entry.value()))
        .stream()
        .flatMap(List::stream)
        .filter(index -> index.phase() != Index.Phase.DROPPED)
        .toList();
  }

  public Optional<Index> find(IndexDefinition definition) {
    return of(definition.type()).stream()
        .filter(index -> index.definition().equals(definition))
        .findAny();
  }

  /**
   * Returns those of some distinct definitions that the store lacks and has room for, the unique
   * keys first. A plain index that has no room is logged.
   */
  public List<IndexDefinition> lacking(Collection<IndexDefinition> declared) {
    List<IndexDefinition> lacking = new ArrayList<>();
    Map<String, Integer> added = new HashMap<>();
    for (IndexDefinition each :
        declared.stream()
            .filter(definition -> find(definition).isEmpty())
            .sorted(Comparator.comparing(definition -> !definition.unique()))
            .toList()) {
      if (of(each.type()).size() + added.merge(each.type(), 1, Integer::sum) <= Limits.INDEXES) {
        lacking.add(each);
      } else if (!each.unique() && IGNORED.isDue(rows.store(), each)) {
        LOG.warn("The index {} of store {} is ignored. {}", each, rows.store(), NO_ROOM);
      }
    }
    return lacking;
  }

  /** Returns a type's indexes, with the dropped ones whose entries have yet to be cleared. */
  public List<Index> withDropped(String type) {
    List<Index> known = byType.get(type);
    if (known == null && type.equals(lastUncached)) {
      return List.of();
    } else if (known == null) {
      known = decode(rows.getWithState(key(rows.store(), type)));
      if (!known.isEmpty()
          || !rows.thresholds().isReached(Threshold.CACHED_EMPTY_CATALOGS, byType.size())) {
        byType.put(type, known);
      } else {
        lastUncached = type;
      }
    }
    return known;
  }

  static byte[] encode(List<Index> indexes) {
    BytesOut out = new BytesOut().int32(indexes.size());
    indexes.forEach(index -> index.write(out));
    return out.toArray();
  }

  private static List<Index> decode(byte @Nullable [] stored) {
    return stored == null ? List.of() : new BytesIn(stored).list(Index::read);
  }
}
