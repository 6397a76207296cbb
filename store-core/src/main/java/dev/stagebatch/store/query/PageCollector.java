package dev.stagebatch.store.query;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.internal.field.SortableBytes;
import dev.stagebatch.internal.query.QueryDefinition;
import dev.stagebatch.internal.query.SortPositions;
import dev.stagebatch.internal.resource.StoredResource;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * One page in the making. Matches may come out of order: they wait until it is known that no lower
 * one follows, and only the lowest are kept.
 */
public final class PageCollector {

  private final long skip;
  private final long limit;
  private final Thresholds thresholds;
  private final NavigableMap<byte[], StoredResource> waiting = new TreeMap<>(SortableBytes.ORDER);
  private final List<StoredResource> found = new ArrayList<>();
  private long waitingSize;
  private long size;
  private long skipped;

  /** The lowest position that there was no room for. The page cannot go past it. */
  private byte @Nullable [] dropped;

  private byte @Nullable [] end;
  private boolean isCutShort;

  PageCollector(long skip, long limit, Thresholds thresholds) {
    this.thresholds = thresholds;
    this.skip = skip;
    this.limit = Math.min(limit, thresholds.get(Threshold.PAGE_RESOURCES));
  }

  public List<StoredResource> found() {
    return found;
  }

  public long skipped() {
    return skipped;
  }

  /** Returns the position after which the next page starts, or null if the range is exhausted. */
  byte @Nullable [] end() {
    return end;
  }

  /** Tells whether it ended for lack of time, and not because it was full. */
  boolean isCutShort() {
    return isCutShort;
  }

  /** Returns how many more matches it can use. */
  long wanted() {
    return QueryDefinition.sum(skip - skipped, limit - found.size());
  }

  void offer(byte[] position, StoredResource match) {
    if (dropped != null && SortableBytes.ORDER.compare(position, dropped) >= 0) {
      return;
    }
    waiting.put(position, match);
    waitingSize += weigh(position, match);
    while (waiting.size() > wanted()
        || (waiting.size() > 1
            && thresholds.isExceeded(Threshold.PAGE_WAITING_BYTES, waitingSize))) {
      dropped = waiting.lastKey();
      remove(dropped);
    }
  }

  /**
   * Takes what waits up to a position, and returns whether the page goes on.
   *
   * @param floor no match below it is still to come; null if none at all is
   */
  boolean takeThrough(byte @Nullable [] floor) {
    while (!waiting.isEmpty()
        && (floor == null || SortableBytes.ORDER.compare(waiting.firstKey(), floor) <= 0)) {
      byte[] position = waiting.firstKey();
      take(remove(position));
      byte[] next = waiting.isEmpty() ? dropped : waiting.firstKey();
      if (wanted() == 0
          || thresholds.isExceeded(Threshold.PAGE_CHARS, size)
          || (waiting.isEmpty() && dropped != null)) {
        boolean isFloorNext =
            next == null || (floor != null && SortableBytes.ORDER.compare(floor, next) < 0);
        end = SortPositions.between(position, isFloorNext ? floor : next);
        return false;
      }
    }
    return true;
  }

  /** Ends the page at a position, unless it is full before. */
  void cutShortAt(byte[] position) {
    if (takeThrough(position)) {
      end = position;
      isCutShort = true;
    }
  }

  private void take(StoredResource match) {
    if (skipped < skip) {
      skipped++;
    } else {
      found.add(match);
      size += match.json().length() + match.key().id().length();
    }
  }

  private StoredResource remove(byte[] position) {
    StoredResource match = requireNonNull(waiting.remove(position));
    waitingSize -= weigh(position, match);
    return match;
  }

  private static long weigh(byte[] position, StoredResource match) {
    return 150L + position.length + match.json().length();
  }
}
