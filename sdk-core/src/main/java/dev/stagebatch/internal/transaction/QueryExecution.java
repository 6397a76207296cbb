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
import dev.stagebatch.internal.query.ReadConsistency;
import dev.stagebatch.internal.query.ReadResponse;
import dev.stagebatch.internal.query.SortPositions;
import dev.stagebatch.internal.resource.StoredResource;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One execution of a query: walks its pages, laying a block's own changes over each. Outside a
 * block there are none.
 */
public final class QueryExecution<T> {
  private final QueryDefinition<T> query;
  private final Source source;

  /** By id, the block's own values as at the call. Empty are those that cannot be in the range. */
  private final Map<String, Optional<String>> own;

  private final SortPositions positions;

  /** Those of the changes that are in the range, and have not yet been given out. */
  private final NavigableMap<byte[], StoredResource> ownMatches =
      new TreeMap<>(SortableBytes.ORDER);

  private @Nullable QuerySpec rest;
  private @Nullable ReadResponse last;
  private long toSkip;
  private long wanted;
  private long hidden;

  /** Where pages come from. */
  public interface Source {
    /** Reads a page. It is given the one before, if that came from the same query. */
    ReadResponse read(QueryRequest scan, @Nullable ReadResponse before);
  }

  public QueryExecution(
      QueryDefinition<T> query, Map<String, Optional<String>> own, Source source) {
    this.query = query;
    this.source = source;
    this.own = own;
    this.positions = new SortPositions(query.range());
    this.rest = query.range();
    this.toSkip = query.skip();
    this.wanted = query.limit();
    own.forEach(
        (id, json) -> {
          byte[] position = json.isEmpty() ? null : positions.within(id, json.get());
          if (position != null) {
            ownMatches.put(position, new StoredResource(query.type().key(id), 0, json.get()));
          }
        });
  }

  public Stream<T> values() {
    return PagedStreams.stream(this::next)
        .map(found -> ApiInternals.get().decode(query.type(), found));
  }

  /** Streams the results. The block's own have no version until {@code versions} gives them one. */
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
    wanted = limit + 1; // only one more tells whether anything follows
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
    return new QueryPage<>(values, Optional.of(PageCursor.of(query.range(), end)));
  }

  /** Counts the results. A count that is to be guarded must not stop at the query's limit. */
  public long count(boolean isGuarded) {
    QuerySpec range = query.range();
    if (query.limit() == 0 || (!own.isEmpty() && range.comparisons() == Limits.COMPARISONS)) {
      return PagedStreams.stream(this::next).count();
    }
    long all =
        stored(
            range, isGuarded ? Long.MAX_VALUE : QueryDefinition.sum(query.skip(), query.limit()));
    for (QuerySpec changed : range.amongIds(own.keySet())) {
      all -= stored(changed, Long.MAX_VALUE);
    }
    return Math.min(query.limit(), Math.max(0, all + ownMatches.size() - query.skip()));
  }

  private long stored(QuerySpec range, long most) {
    return source
        .read(new QueryRequest(range, 0, most, true, query.indexes(), ReadConsistency.NONE), null)
        .passed();
  }

  private Optional<List<StoredResource>> next() {
    QuerySpec range = rest;
    if (range == null || wanted == 0) {
      return Optional.empty();
    }
    // The store cannot tell which of those that it would skip the block has changed.
    long skip = own.isEmpty() ? toSkip : 0;
    // Where its changes have hidden some results, they are likely to hide as many again.
    long limit = QueryDefinition.sum(QueryDefinition.sum(wanted, toSkip - skip), hidden);
    ReadResponse page =
        source.read(
            new QueryRequest(range, skip, limit, false, query.indexes(), ReadConsistency.NONE),
            last);
    List<StoredResource> merged = own.isEmpty() ? page.resources() : merge(page);
    toSkip -= page.passed();
    List<StoredResource> results = merged.stream().skip(toSkip).limit(wanted).toList();
    toSkip -= Math.min(toSkip, merged.size());
    wanted -= results.size();
    last = page;
    rest = page.next() == null ? null : range.withAfter(page.next());
    return Optional.of(results);
  }

  private List<StoredResource> merge(ReadResponse page) {
    Map<byte[], StoredResource> due =
        page.next() == null ? ownMatches : ownMatches.headMap(positions.ofBound(page.next()), true);
    Map<byte[], StoredResource> merged = new TreeMap<>(SortableBytes.ORDER);
    merged.putAll(due);
    due.clear();
    page.resources().stream()
        .filter(found -> !own.containsKey(found.key().id()))
        .forEach(found -> merged.put(positionOf(found), found));
    hidden += page.resources().stream().filter(found -> own.containsKey(found.key().id())).count();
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
