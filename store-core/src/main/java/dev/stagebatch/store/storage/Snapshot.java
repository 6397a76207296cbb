package dev.stagebatch.store.storage;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** One consistent state of a storage. It is valid only inside the callback that received it. */
public interface Snapshot {
  /** Returns the value of each key, or null for a key that is absent. Keys may repeat. */
  List<byte @Nullable []> get(List<byte[]> keys);

  /**
   * Passes the entries of each range in turn to the visitor, until the visitor returns false.
   * Memory use is bounded, and more ranges do not cause more round trips. The visitor must not use
   * this snapshot.
   *
   * @param limit the maximum number of entries to visit in each range, at least 1
   * @return false if the visitor stopped the scan
   */
  boolean scan(List<KeyRange> ranges, Direction direction, int limit, Predicate<KeyValue> visitor);

  default long count(KeyRange range) {
    long[] count = {0};
    scan(List.of(range), Direction.FORWARD, Integer.MAX_VALUE, entry -> ++count[0] > 0);
    return count[0];
  }

  /** Signals activity, so that the database does not time out a transaction that looks idle. */
  default void keepAlive() {}

  default byte @Nullable [] get(byte[] key) {
    return get(Collections.singletonList(key)).get(0);
  }

  /** Returns the first {@code limit} entries of the range, each converted by the reader. */
  default <T> List<T> first(KeyRange range, int limit, Function<KeyValue, T> reader) {
    List<T> found = new ArrayList<>();
    scan(List.of(range), Direction.FORWARD, limit, entry -> found.add(reader.apply(entry)));
    return found;
  }

  /** The order in which a scan visits the keys within each range. */
  enum Direction {
    FORWARD,
    BACKWARD;

    public Comparator<byte[]> order() {
      return this == FORWARD ? KeyRange.ORDER : KeyRange.ORDER.reversed();
    }
  }
}
