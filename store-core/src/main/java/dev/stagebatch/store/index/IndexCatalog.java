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
import java.util.function.BiFunction;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Reads which indexes and unique keys a store has. They are stored in one entry for each type. */
public sealed class IndexCatalog permits IndexWriter {
  private static final String NO_ROOM =
      "Its type has 16 indexes and unique keys already. Remove one that is no longer declared, with \"stagebatch indexes --drop\".";

  private static final Logger LOG = LoggerFactory.getLogger(IndexCatalog.class);
  private static final LogThrottle IGNORED = new LogThrottle();

  private final RowReader rows;
  private final BiFunction<String, byte @Nullable [], List<Index>> decoder;

  /** Each type's indexes, cached. A writer from {@link IndexWriter#ofDraft} saves only here. */
  final Map<String, List<Index>> byType = new HashMap<>();

  /**
   * The last type that had no indexes and was left out of {@link #byType}, which was full.
   * Remembering one such type avoids most repeated reads, because a batch is written type by type.
   */
  private String lastTypeWithoutIndexes = "";

  public IndexCatalog(RowReader rows) {
    this.rows = rows;
    this.decoder = (type, stored) -> decode(stored);
  }

  /** Creates a catalog that keeps the cache up to date with the types that it reads. */
  public IndexCatalog(RowReader rows, CatalogCache cache) {
    this.rows = rows;
    this.decoder = (type, stored) -> cache.update(rows.store(), type, stored);
  }

  public static byte[] key(String store, String type) {
    return Table.CATALOG.key(store).text(type).toArray();
  }

  public RowReader rows() {
    return rows;
  }

  /** Returns a type's building and ready indexes. */
  public List<Index> of(String type) {
    List<Index> all = withDropped(type);
    return all.isEmpty()
        ? all
        : all.stream().filter(index -> index.phase() != Index.Phase.DROPPED).toList();
  }

  /** Returns the building and ready indexes of all types. */
  public List<Index> all() {
    return rows
        .snapshot()
        .first(
            Table.CATALOG.key(rows.store()).range(),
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
   * Returns the definitions that the store lacks or should rebuild, plain indexes last, as far as
   * each type has room for them. The definitions must be distinct. A plain index that finds no room
   * is logged as ignored.
   */
  public List<IndexDefinition> unregistered(Collection<IndexDefinition> declared) {
    List<IndexDefinition> lacking = new ArrayList<>();
    Map<String, List<IndexDefinition>> wanted = new HashMap<>();
    for (IndexDefinition each :
        declared.stream()
            .filter(definition -> find(definition).map(Index::isOutdated).orElse(true))
            .sorted(Comparator.comparing(IndexDefinition::isPlain))
            .toList()) {
      List<IndexDefinition> others = wanted.computeIfAbsent(each.type(), this::definitionsOf);
      if (others.contains(each)) {
        lacking.add(each);
      } else if (others.size() < Limits.INDEXES && otherExpiry(each, others).isEmpty()) {
        lacking.add(each);
        others.add(each);
      } else if (each.isPlain() && IGNORED.isDue(rows.store(), each)) {
        LOG.warn("The index {} of store {} is ignored. {}", each, rows.store(), NO_ROOM);
      }
    }
    return lacking;
  }

  /** Says why {@link #unregistered} has found no room for one of the declared definitions. */
  public String whyNoRoomFor(IndexDefinition definition, Collection<IndexDefinition> declared) {
    List<IndexDefinition> others = definitionsOf(definition.type());
    declared.stream().filter(each -> each.type().equals(definition.type())).forEach(others::add);
    return otherExpiry(definition, others)
        .map(
            other ->
                "Its type has the expiry %s. Stop declaring that, and remove it with \"stagebatch indexes --drop\"."
                    .formatted(other))
        .orElse(NO_ROOM);
  }

  private List<IndexDefinition> definitionsOf(String type) {
    return of(type).stream()
        .map(Index::definition)
        .collect(Collectors.toCollection(ArrayList::new));
  }

  private static Optional<IndexDefinition> otherExpiry(
      IndexDefinition definition, List<IndexDefinition> ofItsType) {
    return ofItsType.stream()
        .filter(other -> definition.expires() && other.expires() && !other.equals(definition))
        .findFirst();
  }

  /** Returns a type's indexes, including dropped ones whose entries have yet to be cleared. */
  public List<Index> withDropped(String type) {
    List<Index> known = byType.get(type);
    if (known == null && type.equals(lastTypeWithoutIndexes)) {
      return List.of();
    } else if (known == null) {
      known = decoder.apply(type, rows.getWithState(key(rows.store(), type)));
      if (!known.isEmpty()
          || !rows.thresholds().isReached(Threshold.CACHED_EMPTY_CATALOGS, byType.size())) {
        byType.put(type, known);
      } else {
        lastTypeWithoutIndexes = type;
      }
    }
    return known;
  }

  static byte[] encode(List<Index> indexes) {
    BytesOut out = new BytesOut().int32(indexes.size());
    indexes.forEach(index -> index.write(out));
    indexes.forEach(index -> index.writeArrayLayout(out));
    return out.toArray();
  }

  static List<Index> decode(byte @Nullable [] stored) {
    if (stored == null) {
      return List.of();
    }
    BytesIn in = new BytesIn(stored);
    List<Index> indexes = in.list(Index::read);
    return in.hasMore()
        ? indexes.stream().map(index -> index.withArrayLayoutFrom(in)).toList()
        : indexes;
  }
}
