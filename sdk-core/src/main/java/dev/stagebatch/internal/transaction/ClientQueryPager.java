package dev.stagebatch.internal.transaction;

import dev.stagebatch.Page;
import dev.stagebatch.Versioned;
import dev.stagebatch.internal.batch.ApiInternals;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.field.SortableBytes;
import dev.stagebatch.internal.query.PageCursor;
import dev.stagebatch.internal.query.PagedStreams;
import dev.stagebatch.internal.query.QueryDefinition;
import dev.stagebatch.internal.query.QueryRequest;
import dev.stagebatch.internal.query.QuerySpec;
import dev.stagebatch.internal.query.ReadResponse;
import dev.stagebatch.internal.query.SortPositions;
import dev.stagebatch.internal.resource.StoredResource;
import dev.stagebatch.internal.totals.Aggregation;
import dev.stagebatch.internal.totals.Aggregator;
import dev.stagebatch.internal.totals.ResultGroup;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Executes one query page by page, merging in the block's uncommitted writes if there are any. */
public final class ClientQueryPager<T> {
  private final QueryDefinition<T> query;
  private final Source source;

  /**
   * The block's uncommitted JSON values by id, as they were when the query started. An empty value
   * marks a resource that cannot match the query, for example because the block deleted it.
   */
  private final Map<String, Optional<String>> ownValues;

  private final SortPositions positions;

  /** The block's uncommitted values that match the query and have not been returned yet. */
  private final NavigableMap<byte[], StoredResource> ownMatches =
      new TreeMap<>(SortableBytes.ORDER);

  private @Nullable QuerySpec rest;
  private @Nullable ReadResponse last;
  private long toSkip;
  private long wanted;
  private long hidden;

  /** Fetches pages from the store. */
  public interface Source {
    /** Reads a page. {@code before} is the same query's previous page, or null for the first. */
    ReadResponse read(QueryRequest request, @Nullable ReadResponse before);
  }

  public ClientQueryPager(
      QueryDefinition<T> query, Map<String, Optional<String>> ownValues, Source source) {
    this.query = query;
    this.source = source;
    this.ownValues = ownValues;
    this.positions = new SortPositions(query.spec());
    this.rest = query.spec();
    this.toSkip = query.skip();
    this.wanted = query.limit();
    ownValues.forEach(
        (id, json) -> {
          byte[] position = json.isEmpty() ? null : positions.positionIfMatching(id, json.get());
          if (position != null) {
            ownMatches.put(position, new StoredResource(query.type().key(id), 0, json.get()));
          }
        });
  }

  public Stream<T> values() {
    return PagedStreams.stream(this::next)
        .map(found -> ApiInternals.get().decode(query.type(), found));
  }

  /** Streams versioned results. {@code versions} fills in the versions of uncommitted values. */
  public Stream<Versioned<T>> versioned(UnaryOperator<List<StoredResource>> versions) {
    return PagedStreams.stream(() -> next().map(versions))
        .map(found -> ApiInternals.get().versioned(query.type(), found));
  }

  public Page<T> page() {
    long limit = query.limit();
    if (limit == 0 || limit == Long.MAX_VALUE) {
      throw new IllegalArgumentException(
          "page() needs a query with a limit of 1 or more, which is the size of the page.");
    }
    wanted = limit + 1; // one extra result shows whether another page follows
    List<StoredResource> found = PagedStreams.stream(this::next).toList();
    List<T> values =
        found.stream()
            .limit(limit)
            .map(each -> ApiInternals.get().decode(query.type(), each))
            .toList();
    if (found.size() == values.size()) {
      return new QueryPage<>(values, Optional.empty());
    }
    byte[] end =
        SortPositions.between(
            positionOf(found.get(values.size() - 1)), positionOf(found.get(values.size())));
    return new QueryPage<>(values, Optional.of(PageCursor.of(query.spec(), end)));
  }

  /**
   * Counts the results. If {@code isGuarded}, the store counts all matches, even past the query's
   * limit, because the transaction's {@code ReadGuard} needs their total.
   */
  public long count(boolean isGuarded) {
    QuerySpec spec = query.spec();
    if (query.limit() == 0 || (!ownValues.isEmpty() && spec.comparisons() == Limits.COMPARISONS)) {
      return PagedStreams.stream(this::next).count();
    }
    long all =
        countStored(
            spec, isGuarded ? Long.MAX_VALUE : QueryDefinition.sum(query.skip(), query.limit()));
    for (QuerySpec changed : spec.amongIds(ownValues.keySet())) {
      all -= countStored(changed, Long.MAX_VALUE);
    }
    return Math.min(query.limit(), Math.max(0, all + ownMatches.size() - query.skip()));
  }

  /**
   * Computes totals or groups. The store aggregates the resources that the block has not changed,
   * and the client adds the block's own matches. The results are fetched instead if their order
   * decides which of them count, or if the block has changed too many resources to list them.
   */
  public List<ResultGroup> aggregate(Aggregation aggregation) {
    QuerySpec spec = query.spec();
    if (query.skip() > 0 || query.limit() < Long.MAX_VALUE || ownValues.size() > Limits.IN_VALUES) {
      return Aggregator.groupsOf(aggregation, PagedStreams.stream(this::next));
    }
    QueryRequest unchanged =
        QueryRequest.aggregate(
            spec.after().isEmpty() ? spec.withOrder(List.of()) : spec,
            aggregation.except(ownValues.keySet()),
            query.indexes());
    Aggregator all = new Aggregator(aggregation);
    source.read(unchanged, null).groups().forEach(all::add);
    ownMatches.values().forEach(own -> all.add(own.key().id(), own.json()));
    return all.groups();
  }

  private long countStored(QuerySpec spec, long limit) {
    return source.read(QueryRequest.count(spec, limit, query.indexes()), null).countOrZero();
  }

  private Optional<List<StoredResource>> next() {
    QuerySpec spec = rest;
    if (spec == null || wanted == 0) {
      return Optional.empty();
    }
    // If the block has uncommitted writes, the client must do the skipping, because the store
    // does not know how those writes change the results.
    long skip = ownValues.isEmpty() ? toSkip : 0;
    // So far, `hidden` stored results were dropped because the block had changed them. Expect as
    // many again, and fetch that many extra.
    long limit = QueryDefinition.sum(QueryDefinition.sum(wanted, toSkip - skip), hidden);
    ReadResponse page = source.read(QueryRequest.page(spec, skip, limit, query.indexes()), last);
    List<StoredResource> merged = ownValues.isEmpty() ? page.resources() : merge(page);
    toSkip -= page.countOrZero();
    List<StoredResource> results = merged.stream().skip(toSkip).limit(wanted).toList();
    toSkip -= Math.min(toSkip, merged.size());
    wanted -= results.size();
    last = page;
    rest = page.next() == null ? null : spec.withAfter(page.next());
    return Optional.of(results);
  }

  private List<StoredResource> merge(ReadResponse page) {
    Map<byte[], StoredResource> due =
        page.next() == null ? ownMatches : ownMatches.headMap(positions.ofBound(page.next()), true);
    Map<byte[], StoredResource> merged = new TreeMap<>(SortableBytes.ORDER);
    merged.putAll(due);
    due.clear();
    page.resources().stream()
        .filter(found -> !ownValues.containsKey(found.key().id()))
        .forEach(found -> merged.put(positionOf(found), found));
    hidden +=
        page.resources().stream().filter(found -> ownValues.containsKey(found.key().id())).count();
    return List.copyOf(merged.values());
  }

  private byte[] positionOf(StoredResource found) {
    return positions.of(found.key().id(), found.json());
  }

  private record QueryPage<T>(List<T> values, Optional<String> next) implements Page<T> {
    @Override
    public String toString() {
      return "Page["
          + SafeText.count(values.size(), "value")
          + (next.isEmpty() ? "]" : ", and more]");
    }
  }
}
