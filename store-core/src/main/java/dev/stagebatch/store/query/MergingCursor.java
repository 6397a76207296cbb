package dev.stagebatch.store.query;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.internal.field.SortableBytes;
import dev.stagebatch.internal.query.PagedStreams;
import dev.stagebatch.store.keys.KeyReader;
import dev.stagebatch.store.layout.ResourceListing;
import dev.stagebatch.store.layout.ResourceRow;
import dev.stagebatch.store.layout.ResourcesAtVersion;
import dev.stagebatch.store.layout.RowReader;
import dev.stagebatch.store.storage.Snapshot;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Merges several {@link ScanRange}s into one sorted sequence, and skips duplicates. It compares
 * entries by their tails: the part of the key that follows the range's fixed prefix.
 */
final class MergingCursor {

  private final RowReader rows;
  private final ResourcesAtVersion view;
  private final Function<byte[], SortPositionLowerBound> boundOfTail;
  private final Queue<RangeCursor> cursors;
  private List<RangeCursor> drained = new ArrayList<>();
  private int chunkSize;
  private byte @Nullable [] lastReturnedTail;

  @SuppressWarnings("ArrayRecordComponent") // carried, never compared
  private record ScannedEntry(ScanRange range, byte[] tail, ResourceKey key, boolean isListedNow) {}

  private MergingCursor(
      RowReader rows,
      ResourcesAtVersion view,
      List<ScanRange> ranges,
      Snapshot.Direction direction,
      Function<byte[], SortPositionLowerBound> boundOfTail,
      long expected) {
    this.rows = rows;
    this.view = view;
    this.boundOfTail = boundOfTail;
    this.cursors =
        new PriorityQueue<>(Comparator.comparing(RangeCursor::nextTail, direction.order()));
    Thresholds thresholds = rows.thresholds();
    int maxRows = thresholds.get(Threshold.CHUNK_ROWS);
    this.chunkSize = (int) Math.min(expected, maxRows);
    int count = Math.max(1, ranges.size());
    int maxFetchSize =
        Math.max(1, thresholds.cap(Threshold.CURSOR_ENTRIES, (long) maxRows * count) / count);
    // All cursors share the first round trip but refill one by one, so the first read is generous.
    long generous =
        Math.max(2, 4 * Math.min(expected, thresholds.get(Threshold.PAGE_RESOURCES)) / count);
    int fetchSize = (int) Math.min(Math.min(chunkSize, maxFetchSize), generous);
    ranges.forEach(each -> drained.add(new RangeCursor(each, direction, fetchSize, maxFetchSize)));
  }

  /**
   * Returns a plan's candidates, starting with the unordered {@link QueryPlan#arrayRanges}.
   *
   * @param expected how many candidates the caller is likely to need
   */
  static Iterator<Candidate> of(
      RowReader rows, ResourcesAtVersion view, QueryPlan plan, long expected) {
    MergingCursor arrays =
        new MergingCursor(
            rows,
            view,
            plan.arrayRanges(),
            plan.direction(),
            tail -> SortPositionLowerBound.UNKNOWN,
            Long.MAX_VALUE);
    MergingCursor main =
        new MergingCursor(
            rows, view, plan.ranges(), plan.direction(), plan::lowerBoundOf, expected);
    return PagedStreams.stream(() -> arrays.nextChunk().or(main::nextChunk)).iterator();
  }

  private Optional<List<Candidate>> nextChunk() {
    List<ScannedEntry> entries = new ArrayList<>();
    Map<ResourceKey, ResourceRow> currentRows = new HashMap<>();
    while (entries.size() < chunkSize && hasMore()) {
      entries.add(take(currentRows));
    }
    if (entries.isEmpty()) {
      return Optional.empty();
    }
    rows.keepAlive();
    chunkSize = Math.min(rows.thresholds().get(Threshold.CHUNK_ROWS), 4 * chunkSize);
    List<ResourceKey> keys = entries.stream().map(ScannedEntry::key).distinct().toList();
    if (!entries.get(0).range.holdsRows()) {
      currentRows.putAll(rows.find(keys));
    }
    Map<ResourceKey, ResourceRow> rowsAtVersion = view.rowsAtVersion(keys, currentRows);
    List<Candidate> candidates = new ArrayList<>();
    for (ScannedEntry each : entries) {
      ResourceRow row = rowsAtVersion.get(each.key);
      if (!Arrays.equals(each.tail, lastReturnedTail)) {
        boolean wasListed =
            row != null
                && ((each.isListedNow && row.equals(currentRows.get(each.key)))
                    || hasEntry(each, row));
        lastReturnedTail = wasListed ? each.tail : null;
        candidates.add(new Candidate(boundOfTail.apply(each.tail), wasListed ? row : null));
      }
    }
    return Optional.of(candidates);
  }

  private boolean hasMore() {
    if (!drained.isEmpty()) {
      RangeCursor.fill(drained, rows, view.version());
      drained.stream().filter(cursor -> !cursor.isEmpty()).forEach(cursors::add);
      drained = new ArrayList<>();
    }
    return !cursors.isEmpty();
  }

  private ScannedEntry take(Map<ResourceKey, ResourceRow> currentRows) {
    RangeCursor cursor = cursors.remove();
    ResourceListing listing = cursor.range().listing();
    byte[] tail = cursor.nextTail();
    byte[] stored = cursor.take();
    ResourceKey key = new ResourceKey(listing.type(), KeyReader.lastText(tail));
    if (stored != null && cursor.range().holdsRows()) {
      currentRows.put(key, new ResourceRow(rows, key, stored));
    }
    if (cursor.needsFilling()) {
      drained.add(cursor);
    } else if (!cursor.isEmpty()) {
      cursors.add(cursor);
    }
    return new ScannedEntry(cursor.range(), tail, key, stored != null);
  }

  private static boolean hasEntry(ScannedEntry scanned, ResourceRow row) {
    byte[] entry = SortableBytes.joined(scanned.range.head(), scanned.tail);
    return scanned.range.listing().itemsOf(row).stream()
        .anyMatch(each -> Arrays.equals(each, entry));
  }
}
