package dev.stagebatch.internal.transaction;

import dev.stagebatch.Query;
import dev.stagebatch.internal.access.ApiAccess;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.internal.query.Consistency;
import dev.stagebatch.internal.query.Pages;
import dev.stagebatch.internal.query.QueryParts;
import dev.stagebatch.internal.query.Range;
import dev.stagebatch.internal.query.Reading;
import dev.stagebatch.internal.query.Scan;
import dev.stagebatch.internal.resource.Content;
import dev.stagebatch.internal.resource.Found;
import dev.stagebatch.internal.resource.Keys;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.BiFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Walks a query's pages, laying a block's own changes over each. Outside a block there are none.
 */
public final class QueryPages {
  private final BiFunction<Range, Long, Reading> fetch;
  private final NavigableMap<String, Op> own;
  private @Nullable Range rest;
  private long wanted;

  private QueryPages(
      QueryParts<?> query, NavigableMap<String, Op> own, BiFunction<Range, Long, Reading> fetch) {
    this.fetch = fetch;
    this.own = own;
    this.rest = query.range();
    this.wanted = query.limit();
  }

  /** Streams the store's matches, each page from its own snapshot unless a version is asked for. */
  public static <T> Stream<T> stream(Store store, Query<T> query, Consistency consistency) {
    return stream(
        ApiAccess.get().parts(query),
        new TreeMap<>(Keys.ID_ORDER),
        (range, limit) -> store.query(new Scan(range, limit, consistency)));
  }

  static <T> Stream<T> stream(
      QueryParts<T> query, NavigableMap<String, Op> own, BiFunction<Range, Long, Reading> fetch) {
    return Pages.stream(new QueryPages(query, own, fetch)::next)
        .map(found -> ApiAccess.get().decode(query.type(), found));
  }

  private Optional<List<Found>> next() {
    Range range = rest;
    if (range == null || wanted == 0) {
      return Optional.empty();
    }
    Reading page = fetch.apply(range, wanted);
    List<Found> merged = merge(range, page).stream().limit(wanted).toList();
    wanted -= merged.size();
    rest = page.next() == null ? null : range.withAfter(page.next());
    return Optional.of(merged);
  }

  private Collection<Found> merge(Range range, Reading page) {
    Map<String, Op> changes = page.next() == null ? own : own.headMap(page.next(), true);
    if (changes.isEmpty()) {
      return page.resources();
    }
    Map<String, Found> byId = new TreeMap<>(Keys.ID_ORDER);
    page.resources().forEach(found -> byId.put(found.key().id(), found));
    changes.forEach(
        (id, op) -> {
          Content content = op.content();
          if (content != null && matches(range, content)) {
            byId.put(id, new Found(op.key(), 0, content.value().text()));
          } else {
            byId.remove(id);
          }
        });
    changes.clear();
    return byId.values();
  }

  private static boolean matches(Range range, Content content) {
    return (range.referencing() == null || content.refs().contains(range.referencing()))
        && range.matches(content.value().text());
  }
}
