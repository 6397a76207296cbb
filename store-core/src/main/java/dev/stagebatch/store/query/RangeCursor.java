package dev.stagebatch.store.query;

import dev.stagebatch.store.history.Tombstones;
import dev.stagebatch.store.keys.KeyReader;
import dev.stagebatch.store.layout.RowReader;
import dev.stagebatch.store.storage.KeyRange;
import dev.stagebatch.store.storage.Snapshot;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Reads the items of one stretch a few at a time, as they were at a version. */
final class RangeCursor {
  private final ScanRange stretch;
  private final Snapshot.Direction direction;
  private final int tailStart;

  /** By tail, each with its entry's value; null for an item that has been removed since. */
  private final NavigableMap<byte[], byte @Nullable []> ahead;

  private ScanRange unread;
  private boolean isExhausted;
  private final int longestStride;
  private int stride;

  RangeCursor(ScanRange stretch, Snapshot.Direction direction, int stride, int longestStride) {
    this.longestStride = longestStride;
    this.stretch = stretch;
    this.direction = direction;
    this.tailStart = stretch.listing().prefix().length + stretch.head().length;
    this.ahead = new TreeMap<>(direction.order());
    this.unread = stretch;
    this.stride = stride;
  }

  /** Reads on in lanes that have the same stride and nothing ahead, in one round trip. */
  static void fill(List<RangeCursor> lanes, RowReader rows, long version) {
    List<KeyRange> spans = lanes.stream().map(lane -> lane.unread.keys()).toList();
    int[] at = {0};
    rows.snapshot()
        .scan(
            spans,
            lanes.get(0).direction,
            lanes.get(0).stride,
            entry -> {
              byte[] key = entry.key();
              while (!spans.get(at[0]).contains(key)) {
                at[0]++;
              }
              RangeCursor lane = lanes.get(at[0]);
              lane.ahead.put(new KeyReader(key, lane.tailStart).rest(), entry.value());
              return true;
            });
    lanes.forEach(lane -> lane.finishFilling(rows, version));
  }

  ScanRange stretch() {
    return stretch;
  }

  boolean needsFilling() {
    return ahead.isEmpty() && !isExhausted;
  }

  boolean isEmpty() {
    return ahead.isEmpty();
  }

  byte[] nextTail() {
    return ahead.firstKey();
  }

  /** Passes the next item, and returns its entry's value if it is there now. */
  byte @Nullable [] take() {
    return ahead.pollFirstEntry().getValue();
  }

  /** Whatever was listed at the version is either still listed, or has been removed since. */
  private void finishFilling(RowReader rows, long version) {
    if (version < rows.version()) {
      ScanRange read =
          ahead.size() < stride
              ? unread
              : unread.within(unread.tails().through(ahead.lastKey(), direction));
      for (byte[] item :
          new Tombstones(rows).since(version, read.listing(), read.items(), direction, stride)) {
        ahead.putIfAbsent(new KeyReader(item, stretch.head().length).rest(), null);
      }
      while (ahead.size() > stride) {
        ahead.pollLastEntry();
      }
    }
    isExhausted = ahead.size() < stride;
    if (!isExhausted) {
      unread = unread.within(unread.tails().beyond(ahead.lastKey(), direction));
    }
    stride = Math.min(longestStride, 4 * stride);
  }
}
