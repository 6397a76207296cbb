package dev.stagebatch.store.layout;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.resource.ResourceWithReferences;
import dev.stagebatch.internal.resource.TypeCounts;
import dev.stagebatch.store.keys.ChunkedReads;
import dev.stagebatch.store.keys.Table;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Lists stores and types and describes resources for an operator, in replies of bounded size. */
public final class StoreInspector {
  private static final int MAX_REFERRERS = 100;

  private StoreInspector() {}

  /**
   * Returns a page of the store names that the caller may read. Stores without resources, commits
   * or sequences are omitted, because even a dropped store keeps its {@link StoreCounters} entry.
   */
  public static List<String> stores(RowReader anyReader, String after, Predicate<String> mayRead) {
    return firstPage(
        anyReader,
        ChunkedReads.names(anyReader.snapshot(), Table.STATE::key, after)
            .filter(mayRead)
            .filter(
                store ->
                    holdsAnything(
                        new RowReader(anyReader.snapshot(), store, anyReader.thresholds()))));
  }

  /** Returns the first elements of the stream, up to the page size of one reply. */
  public static <T> List<T> firstPage(RowReader rows, Stream<T> items) {
    List<T> page = new ArrayList<>();
    for (Iterator<T> rest = items.iterator();
        !rows.thresholds().isReached(Threshold.PAGE_NAMES, page.size()) && rest.hasNext(); ) {
      page.add(rest.next());
    }
    return page;
  }

  public static TypeCounts types(RowReader rows, String after) {
    Map<String, Long> counts = new LinkedHashMap<>();
    firstPage(rows, typesAfter(rows, after)).forEach(type -> counts.put(type, rows.count(type)));
    return new TypeCounts(rows.version(), counts);
  }

  public static ResourceWithReferences describe(RowReader rows, ResourceKey key) {
    ResourceRow row = rows.find(List.of(key)).get(key);
    if (row == null) {
      return new ResourceWithReferences(key, 0, null, List.of(), List.of(), 0);
    }
    List<ResourceKey> referrers = new ArrayList<>();
    long[] count = {0};
    rows.referrers(
        List.of(key),
        Integer.MAX_VALUE,
        link -> {
          if (count[0]++ < MAX_REFERRERS) {
            referrers.add(link.source());
          }
        });
    return new ResourceWithReferences(
        key, row.version(), row.json(), row.refs(), referrers, count[0]);
  }

  private static boolean holdsAnything(RowReader rows) {
    return rows.version() > rows.counters().oldestVersion()
        || typesAfter(rows, "").findAny().isPresent()
        || Sequences.all(rows).iterator().hasNext();
  }

  /** Streams the names of the types that have resources, in order. */
  public static Stream<String> typesAfter(RowReader rows, String after) {
    return ChunkedReads.names(rows.snapshot(), () -> Table.RESOURCE.key(rows.store()), after);
  }
}
