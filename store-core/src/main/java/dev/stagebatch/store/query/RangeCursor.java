package dev.stagebatch.store.query;

import dev.stagebatch.store.history.TombstoneFinder;
import dev.stagebatch.store.keys.KeyReader;
import dev.stagebatch.store.layout.RowReader;
import dev.stagebatch.store.storage.KeyRange;
import dev.stagebatch.store.storage.Snapshot;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Reads the entries of one {@link ScanRange} a few at a time, as they were at a version. */
final class RangeCursor {
  private final ScanRange range;
  private final Snapshot.Direction direction;
  private final int tailStart;

  /**
   * The fetched entries' values, by the key's suffix after the range's fixed prefix. A null value
   * marks an entry that existed at the version being read, but has been removed since.
   */
  private final NavigableMap<byte[], byte @Nullable []> buffer;

  private ScanRange unread;
  private boolean isExhausted;
  private final int maxFetchSize;
  private int fetchSize;

  RangeCursor(ScanRange range, Snapshot.Direction direction, int fetchSize, int maxFetchSize) {
    this.maxFetchSize = maxFetchSize;
    this.range = range;
    this.direction = direction;
    this.tailStart = range.listing().prefix().length + range.head().length;
    this.buffer = new TreeMap<>(direction.order());
    this.unread = range;
    this.fetchSize = fetchSize;
  }

  /** Refills the cursors in one round trip. They must be empty and have the same fetch size. */
  static void fill(List<RangeCursor> cursors, RowReader rows, long version) {
    List<KeyRange> keyRanges = cursors.stream().map(cursor -> cursor.unread.keys()).toList();
    int[] at = {0};
    rows.snapshot()
        .scan(
            keyRanges,
            cursors.get(0).direction,
            cursors.get(0).fetchSize,
            entry -> {
              byte[] key = entry.key();
              while (!keyRanges.get(at[0]).contains(key)) {
                at[0]++;
              }
              RangeCursor cursor = cursors.get(at[0]);
              cursor.buffer.put(new KeyReader(key, cursor.tailStart).rest(), entry.value());
              return true;
            });
    cursors.forEach(cursor -> cursor.finishFilling(rows, version));
  }

  ScanRange range() {
    return range;
  }

  boolean needsFilling() {
    return buffer.isEmpty() && !isExhausted;
  }

  boolean isEmpty() {
    return buffer.isEmpty();
  }

  byte[] nextTail() {
    return buffer.firstKey();
  }

  /** Consumes the next entry and returns its value, or null if a later version has removed it. */
  byte @Nullable [] take() {
    return buffer.pollFirstEntry().getValue();
  }

  /** Buffers entries removed since the version too, and moves {@code unread} past the buffer. */
  private void finishFilling(RowReader rows, long version) {
    if (version < rows.version()) {
      ScanRange read =
          buffer.size() < fetchSize
              ? unread
              : unread.within(unread.tails().through(buffer.lastKey(), direction));
      for (byte[] removed :
          new TombstoneFinder(rows)
              .since(version, read.listing(), read.items(), direction, fetchSize)) {
        buffer.putIfAbsent(new KeyReader(removed, range.head().length).rest(), null);
      }
      while (buffer.size() > fetchSize) {
        buffer.pollLastEntry();
      }
    }
    isExhausted = buffer.size() < fetchSize;
    if (!isExhausted) {
      unread = unread.within(unread.tails().beyond(buffer.lastKey(), direction));
    }
    fetchSize = Math.min(maxFetchSize, 4 * fetchSize);
  }
}
