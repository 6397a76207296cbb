package dev.stagebatch.store.keys;

import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.store.storage.KeyRange;
import dev.stagebatch.store.storage.KeyValue;
import dev.stagebatch.store.storage.Snapshot;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Optional;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Splits large reads into chunks of a few rows, so that no response from a storage is large. */
public final class ChunkedReads {

  private ChunkedReads() {}

  public static <T> List<List<T>> of(List<T> items, Thresholds thresholds) {
    List<List<T>> chunks = new ArrayList<>();
    for (int from = 0; from < items.size(); ) {
      int to = from + thresholds.cap(Threshold.CHUNK_ROWS, items.size() - from);
      chunks.add(items.subList(from, to));
      from = to;
    }
    return chunks;
  }

  /** Iterates over a range page by page. Each fetch starts after the previous page's last key. */
  public static <T> Iterable<T> walk(
      KeyRange range,
      Thresholds thresholds,
      Threshold pageSize,
      BiFunction<KeyRange, Integer, List<T>> fetch,
      Function<T, byte[]> keyOf) {
    int size = thresholds.get(pageSize);
    return () ->
        new Iterator<>() {
          private List<T> page = fetch.apply(range, size);
          private int at;

          @Override
          public boolean hasNext() {
            if (thresholds.isReached(pageSize, at)) {
              page = fetch.apply(range.after(keyOf.apply(page.get(size - 1))), size);
              at = 0;
            }
            return at < page.size();
          }

          @Override
          public T next() {
            if (!hasNext()) {
              throw new NoSuchElementException();
            }
            return page.get(at++);
          }
        };
  }

  /** Iterates over a range's keys. Unlike a scan's visitor, the loop body may use the snapshot. */
  public static Iterable<byte[]> keys(
      Snapshot snapshot, KeyRange range, Thresholds thresholds, Threshold pageSize) {
    return walk(
        range,
        thresholds,
        pageSize,
        (rest, limit) -> snapshot.first(rest, limit, KeyValue::key),
        key -> key);
  }

  /**
   * Streams the distinct names, such as a store's type names, that directly follow the prefix in
   * stored keys, starting above {@code after}. Each name costs one seek.
   */
  public static Stream<String> names(Snapshot snapshot, Supplier<KeyBuilder> prefix, String after) {
    int start = prefix.get().toArray().length;
    Function<String, Optional<String>> next =
        last ->
            snapshot
                .first(
                    new KeyRange(prefix.get().text(last).range().to(), prefix.get().range().to()),
                    1,
                    entry -> new KeyReader(entry.key(), start).text())
                .stream()
                .findFirst();
    return Stream.iterate(next.apply(after), Optional::isPresent, last -> last.flatMap(next))
        .map(Optional::orElseThrow);
  }
}
