package dev.stagebatch.store.storage;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** One consistent state of a storage. It works only while the work that got it runs. */
public interface Snapshot {
  /** Returns the value of each key, or null where it has none. Keys may repeat. */
  List<byte @Nullable []> get(List<byte[]> keys);

  /**
   * Shows the visitor the entries of one span after another, until it returns false. Memory is
   * bounded, and round trips do not grow with the number of spans. The visitor must not use this
   * snapshot.
   *
   * @param limit the most entries to show of each span, at least 1
   * @return false if the visitor has ended it
   */
  boolean scan(List<KeyRange> spans, Direction direction, int limit, Predicate<KeyValue> visitor);

  /** Returns how many entries the span has. */
  default long count(KeyRange span) {
    long[] count = {0};
    scan(List.of(span), Direction.FORWARD, Integer.MAX_VALUE, entry -> ++count[0] > 0);
    return count[0];
  }

  /** Tells a database that would take long silence for a frozen node that the work goes on. */
  default void keepAlive() {}

  default byte @Nullable [] get(byte[] key) {
    return get(Collections.singletonList(key)).get(0);
  }

  /** Returns what the reader makes of the first entries of the span. */
  default <T> List<T> first(KeyRange span, int limit, Function<KeyValue, T> reader) {
    List<T> found = new ArrayList<>();
    scan(List.of(span), Direction.FORWARD, limit, entry -> found.add(reader.apply(entry)));
    return found;
  }

  /** The order within each span. */
  enum Direction {
    FORWARD,
    BACKWARD;

    public Comparator<byte[]> order() {
      return this == FORWARD ? KeyRange.ORDER : KeyRange.ORDER.reversed();
    }
  }
}
