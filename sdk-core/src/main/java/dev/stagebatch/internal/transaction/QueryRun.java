package dev.stagebatch.internal.transaction;

import dev.stagebatch.Page;
import dev.stagebatch.Versioned;
import dev.stagebatch.internal.access.ApiAccess;
import dev.stagebatch.internal.field.Sortable;
import dev.stagebatch.internal.limits.Limits;
import dev.stagebatch.internal.query.Consistency;
import dev.stagebatch.internal.query.Cursor;
import dev.stagebatch.internal.query.Pages;
import dev.stagebatch.internal.query.Positions;
import dev.stagebatch.internal.query.QueryParts;
import dev.stagebatch.internal.query.Range;
import dev.stagebatch.internal.query.Reading;
import dev.stagebatch.internal.query.Scan;
import dev.stagebatch.internal.resource.Found;
import dev.stagebatch.internal.text.Texts;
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
public final class QueryRun<T> {
  private final QueryParts<T> query;
  private final Source source;

  /** By id, the block's own values as at the call. Empty are those that cannot be in the range. */
  private final Map<String, Optional<String>> own;

  private final Positions positions;

  /** Those of the changes that are in the range, and have not yet been given out. */
  private final NavigableMap<byte[], Found> ownMatches = new TreeMap<>(Sortable.ORDER);

  private @Nullable Range rest;
  private @Nullable Reading last;
  private long toSkip;
  private long wanted;
  private long hidden;

  /** Where pages come from. */
  public interface Source {
    /** Reads a page. It is given the one before, if that came from the same query. */
    Reading read(Scan scan, @Nullable Reading before);
  }

  public QueryRun(QueryParts<T> query, Map<String, Optional<String>> own, Source source) {
    this.query = query;
    this.source = source;
    this.own = own;
    this.positions = new Positions(query.range());
    this.rest = query.range();
    this.toSkip = query.skip();
    this.wanted = query.limit();
    own.forEach(
        (id, json) -> {
          byte[] position = json.isEmpty() ? null : positions.within(id, json.get());
          if (position != null) {
            ownMatches.put(position, new Found(query.type().key(id), 0, json.get()));
          }
        });
  }

  public Stream<T> values() {
    return Pages.stream(this::next).map(found -> ApiAccess.get().decode(query.type(), found));
  }

  /** Streams the results. The block's own have no version until {@code versions} gives them one. */
  public Stream<Versioned<T>> versioned(UnaryOperator<List<Found>> versions) {
    return Pages.stream(() -> next().map(versions))
        .map(found -> ApiAccess.get().versioned(query.type(), found));
  }

  public Page<T> page() {
    long limit = query.limit();
    if (limit == 0 || limit == Long.MAX_VALUE) {
      throw new IllegalArgumentException(
          "page() needs a query with a limit of 1 or more, which is the size of the page.");
    }
    wanted = limit + 1; // only one more tells whether anything follows
    List<Found> found = Pages.stream(this::next).toList();
    List<T> values =
        found.stream()
            .limit(limit)
            .map(each -> ApiAccess.get().decode(query.type(), each))
            .toList();
    if (found.size() == values.size()) {
      return new QueryPage<>(values, Optional.empty());
    }
    byte[] end =
        Positions.between(
            positionOf(found.get(values.size() - 1)), positionOf(found.get(values.size())));
    return new QueryPage<>(values, Optional.of(Cursor.of(query.range(), end)));
  }

  /** Counts the results. A count that is to be guarded must not stop at the query's limit. */
  public long count(boolean isGuarded) {
    Range range = query.range();
    if (query.limit() == 0 || (!own.isEmpty() && range.comparisons() == Limits.COMPARISONS)) {
      return Pages.stream(this::next).count();
    }
    long all =
        stored(range, isGuarded ? Long.MAX_VALUE : QueryParts.sum(query.skip(), query.limit()));
    for (Range changed : range.amongIds(own.keySet())) {
      all -= stored(changed, Long.MAX_VALUE);
    }
    return Math.min(query.limit(), Math.max(0, all + ownMatches.size() - query.skip()));
  }

  private long stored(Range range, long most) {
    return source
        .read(new Scan(range, 0, most, true, query.indexes(), Consistency.NONE), null)
        .passed();
  }

  private Optional<List<Found>> next() {
    Range range = rest;
    if (range == null || wanted == 0) {
      return Optional.empty();
    }
    // The store cannot tell which of those that it would skip the block has changed.
    long skip = own.isEmpty() ? toSkip : 0;
    // Where its changes have hidden some results, they are likely to hide as many again.
    long limit = QueryParts.sum(QueryParts.sum(wanted, toSkip - skip), hidden);
    Reading page =
        source.read(new Scan(range, skip, limit, false, query.indexes(), Consistency.NONE), last);
    List<Found> merged = own.isEmpty() ? page.resources() : merge(page);
    toSkip -= page.passed();
    List<Found> results = merged.stream().skip(toSkip).limit(wanted).toList();
    toSkip -= Math.min(toSkip, merged.size());
    wanted -= results.size();
    last = page;
    rest = page.next() == null ? null : range.withAfter(page.next());
    return Optional.of(results);
  }

  private List<Found> merge(Reading page) {
    Map<byte[], Found> due =
        page.next() == null ? ownMatches : ownMatches.headMap(positions.ofBound(page.next()), true);
    Map<byte[], Found> merged = new TreeMap<>(Sortable.ORDER);
    merged.putAll(due);
    due.clear();
    page.resources().stream()
        .filter(found -> !own.containsKey(found.key().id()))
        .forEach(found -> merged.put(positionOf(found), found));
    hidden += page.resources().stream().filter(found -> own.containsKey(found.key().id())).count();
    return List.copyOf(merged.values());
  }

  private byte[] positionOf(Found found) {
    return positions.of(found.key().id(), found.json());
  }

  private record QueryPage<T>(List<T> values, Optional<String> next) implements Page<T> {
    @Override
    public String toString() {
      return "Page[" + Texts.count(values.size(), "value") + (next.isEmpty() ? "]" : ", and more]");
    }
  }
}
