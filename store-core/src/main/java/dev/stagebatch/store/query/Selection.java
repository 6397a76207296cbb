package dev.stagebatch.store.query;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.internal.field.Sortable;
import dev.stagebatch.internal.limits.Threshold;
import dev.stagebatch.internal.limits.Thresholds;
import dev.stagebatch.internal.query.Positions;
import dev.stagebatch.internal.query.QueryParts;
import dev.stagebatch.internal.resource.Found;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * One page in the making. Matches may come out of order: they wait until it is known that no lower
 * one follows, and only the lowest are kept.
 */
public final class Selection {

  private final long skip;
  private final long limit;
  private final Thresholds thresholds;
  private final NavigableMap<byte[], Found> waiting = new TreeMap<>(Sortable.ORDER);
  private final List<Found> found = new ArrayList<>();
  private long waitingSize;
  private long size;
  private long skipped;

  /** The lowest position that there was no room for. The page cannot go past it. */
  private byte @Nullable [] dropped;

  private byte @Nullable [] end;
  private boolean isCutShort;

  Selection(long skip, long limit, Thresholds thresholds) {
    this.thresholds = thresholds;
    this.skip = skip;
    this.limit = Math.min(limit, thresholds.get(Threshold.PAGE_RESOURCES));
  }

  public List<Found> found() {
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
    return QueryParts.sum(skip - skipped, limit - found.size());
  }

  void offer(byte[] position, Found match) {
    if (dropped != null && Sortable.ORDER.compare(position, dropped) >= 0) {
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
        && (floor == null || Sortable.ORDER.compare(waiting.firstKey(), floor) <= 0)) {
      byte[] position = waiting.firstKey();
      take(remove(position));
      byte[] next = waiting.isEmpty() ? dropped : waiting.firstKey();
      if (wanted() == 0
          || thresholds.isExceeded(Threshold.PAGE_CHARS, size)
          || (waiting.isEmpty() && dropped != null)) {
        boolean isFloorNext =
            next == null || (floor != null && Sortable.ORDER.compare(floor, next) < 0);
        end = Positions.between(position, isFloorNext ? floor : next);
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

  private void take(Found match) {
    if (skipped < skip) {
      skipped++;
    } else {
      found.add(match);
      size += match.json().length() + match.key().id().length();
    }
  }

  private Found remove(byte[] position) {
    Found match = requireNonNull(waiting.remove(position));
    waitingSize -= weigh(position, match);
    return match;
  }

  private static long weigh(byte[] position, Found match) {
    return 150L + position.length + match.json().length();
  }
}
