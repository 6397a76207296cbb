package dev.stagebatch.store.rules;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.query.Range;
import dev.stagebatch.store.storage.Row;
import dev.stagebatch.store.storage.Rows;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Optional;
import java.util.function.Function;

/** Asks a storage for a few rows at a time, so that no answer is large. */
public final class Chunks {
  static final int ROWS = 500;

  private Chunks() {}

  public static <T> List<List<T>> of(List<T> items) {
    List<List<T>> chunks = new ArrayList<>();
    for (int from = 0; from < items.size(); from += ROWS) {
      chunks.add(items.subList(from, Math.min(items.size(), from + ROWS)));
    }
    return chunks;
  }

  /** Iterates over all rows within the range's bounds. {@code expected} sizes the fetches. */
  static Iterable<Row> scan(Rows rows, Range range, long expected, Row.Detail detail) {
    int size = (int) Math.min(ROWS, expected);
    return walk(
        size,
        last -> rows.scan(last.map(key -> range.withAfter(key.id())).orElse(range), size, detail));
  }

  /** Iterates over pages of that size, each fetched with the last key of the one before. */
  static Iterable<Row> walk(int size, Function<Optional<ResourceKey>, List<Row>> fetch) {
    return () ->
        new Iterator<>() {
          private List<Row> page = fetch.apply(Optional.empty());
          private int at;

          @Override
          public boolean hasNext() {
            if (at == size) {
              page = fetch.apply(Optional.of(page.get(size - 1).key()));
              at = 0;
            }
            return at < page.size();
          }

          @Override
          public Row next() {
            if (!hasNext()) {
              throw new NoSuchElementException();
            }
            return page.get(at++);
          }
        };
  }
}
