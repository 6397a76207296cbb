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
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Collects one page of a query's results. Matches may arrive out of order, so each waits until no
 * match with a lower sort position can follow. Only the earliest that fit the page are kept.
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

  /** The sort position of the earliest match dropped for lack of room. The page ends before it. */
  private byte @Nullable [] lowestDropped;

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

  /** Returns the position after which the next page starts, or null if this is the last page. */
  byte @Nullable [] end() {
    return end;
  }

  /** Returns whether the page ended early, because the query examined too many rows or bytes. */
  boolean isCutShort() {
    return isCutShort;
  }

  /** Returns how many more matches the page needs, including those the query's offset skips. */
  long wanted() {
    return QueryDefinition.sum(skip - skipped, limit - found.size());
  }

  /**
   * Examines the next candidate, unless the page is complete without it. Returns whether the page
   * needs more candidates.
   *
   * @param examine returns the candidate as a match, or null if it does not match
   */
  boolean consider(SortPositionLowerBound bound, Supplier<QueryExecutor.@Nullable Match> examine) {
    if (!bound.isExact() && !takeThrough(bound.position())) {
      return false;
    }
    QueryExecutor.Match match = examine.get();
    if (match != null) {
      offer(match.position(), match.found());
    }
    return !bound.isExact() || takeThrough(bound.position());
  }

  private void offer(byte[] position, StoredResource match) {
    if (lowestDropped != null && SortableBytes.ORDER.compare(position, lowestDropped) >= 0) {
      return;
    }
    waiting.put(position, match);
    waitingSize += weigh(position, match);
    while (waiting.size() > wanted()
        || (waiting.size() > 1
            && thresholds.isExceeded(Threshold.PAGE_WAITING_BYTES, waitingSize))) {
      lowestDropped = waiting.lastKey();
      remove(lowestDropped);
    }
  }

  /**
   * Moves waiting matches into the page, up to a position. Returns whether the page needs more.
   *
   * @param lowerBound no future match lies below this position; null if there are no more matches
   */
  boolean takeThrough(byte @Nullable [] lowerBound) {
    while (!waiting.isEmpty()
        && (lowerBound == null
            || SortableBytes.ORDER.compare(waiting.firstKey(), lowerBound) <= 0)) {
      byte[] position = waiting.firstKey();
      take(remove(position));
      byte[] next = waiting.isEmpty() ? lowestDropped : waiting.firstKey();
      if (wanted() == 0
          || thresholds.isExceeded(Threshold.PAGE_CHARS, size)
          || (waiting.isEmpty() && lowestDropped != null)) {
        boolean isBoundNext =
            next == null
                || (lowerBound != null && SortableBytes.ORDER.compare(lowerBound, next) < 0);
        end = SortPositions.between(position, isBoundNext ? lowerBound : next);
        return false;
      }
    }
    return true;
  }

  /** Ends the page at the given position, or earlier if the waiting matches fill the page. */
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
