package dev.stagebatch.store.query;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.internal.field.SortableBytes;
import dev.stagebatch.internal.query.PagedStreams;
import dev.stagebatch.store.keys.KeyReader;
import dev.stagebatch.store.layout.IdListing;
import dev.stagebatch.store.layout.ResourceListing;
import dev.stagebatch.store.layout.ResourceRow;
import dev.stagebatch.store.layout.RowReader;
import dev.stagebatch.store.layout.StoreView;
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

/** Goes through some stretches in the order of their tails, and gives each resource once. */
final class MergingCursor {

  private final RowReader rows;
  private final StoreView view;
  private final Function<byte[], PositionLowerBound> floors;
  private final Queue<RangeCursor> lanes;
  private List<RangeCursor> drained = new ArrayList<>();
  private int chunk;
  private byte @Nullable [] lastGiven;

  @SuppressWarnings("ArrayRecordComponent") // carried, never compared
  private record Listed(ScanRange stretch, byte[] tail, ResourceKey key, boolean isListedNow) {}

  private MergingCursor(
      RowReader rows,
      StoreView view,
      List<ScanRange> stretches,
      Snapshot.Direction direction,
      Function<byte[], PositionLowerBound> floors,
      long expected) {
    this.rows = rows;
    this.view = view;
    this.floors = floors;
    this.lanes =
        new PriorityQueue<>(Comparator.comparing(RangeCursor::nextTail, direction.order()));
    Thresholds thresholds = rows.thresholds();
    int mostRows = thresholds.get(Threshold.CHUNK_ROWS);
    this.chunk = (int) Math.min(expected, mostRows);
    int count = Math.max(1, stretches.size());
    int longest =
        Math.max(1, thresholds.cap(Threshold.CURSOR_ENTRIES, (long) mostRows * count) / count);
    // All lanes start in one round trip, and each takes its own to read on. So they start ample.
    long ample =
        Math.max(2, 4 * Math.min(expected, thresholds.get(Threshold.PAGE_RESOURCES)) / count);
    int stride = (int) Math.min(Math.min(chunk, longest), ample);
    stretches.forEach(each -> drained.add(new RangeCursor(each, direction, stride, longest)));
  }

  /**
   * Gives a plan's candidates, those in no order first.
   *
   * @param expected how many are likely to be needed
   */
  static Iterator<Candidate> of(RowReader rows, StoreView view, QueryPlan plan, long expected) {
    MergingCursor arrays =
        new MergingCursor(
            rows,
            view,
            plan.arrays(),
            plan.direction(),
            tail -> PositionLowerBound.UNKNOWN,
            Long.MAX_VALUE);
    MergingCursor main =
        new MergingCursor(rows, view, plan.stretches(), plan.direction(), plan::floorOf, expected);
    return PagedStreams.stream(() -> arrays.nextChunk().or(main::nextChunk)).iterator();
  }

  private Optional<List<Candidate>> nextChunk() {
    List<Listed> listed = new ArrayList<>();
    Map<ResourceKey, ResourceRow> present = new HashMap<>();
    while (listed.size() < chunk && hasMore()) {
      listed.add(take(present));
    }
    if (listed.isEmpty()) {
      return Optional.empty();
    }
    rows.keepAlive();
    chunk = Math.min(rows.thresholds().get(Threshold.CHUNK_ROWS), 4 * chunk);
    List<ResourceKey> keys = listed.stream().map(Listed::key).distinct().toList();
    if (!holdsRows(listed.get(0).stretch.listing())) {
      present.putAll(rows.find(keys));
    }
    Map<ResourceKey, ResourceRow> then = view.putBack(keys, present);
    List<Candidate> candidates = new ArrayList<>();
    for (Listed each : listed) {
      ResourceRow row = then.get(each.key);
      if (!Arrays.equals(each.tail, lastGiven)) {
        boolean wasListed =
            row != null
                && ((each.isListedNow && row.equals(present.get(each.key))) || lists(each, row));
        lastGiven = wasListed ? each.tail : null;
        candidates.add(new Candidate(floors.apply(each.tail), wasListed ? row : null));
      }
    }
    return Optional.of(candidates);
  }

  private boolean hasMore() {
    if (!drained.isEmpty()) {
      RangeCursor.fill(drained, rows, view.version());
      drained.stream().filter(lane -> !lane.isEmpty()).forEach(lanes::add);
      drained = new ArrayList<>();
    }
    return !lanes.isEmpty();
  }

  private Listed take(Map<ResourceKey, ResourceRow> present) {
    RangeCursor lane = lanes.remove();
    ResourceListing listing = lane.stretch().listing();
    byte[] tail = lane.nextTail();
    byte[] stored = lane.take();
    ResourceKey key = new ResourceKey(listing.type(), KeyReader.lastText(tail));
    if (stored != null && holdsRows(listing)) {
      present.put(key, new ResourceRow(rows, key, stored));
    }
    if (lane.needsFilling()) {
      drained.add(lane);
    } else if (!lane.isEmpty()) {
      lanes.add(lane);
    }
    return new Listed(lane.stretch(), tail, key, stored != null);
  }

  private static boolean holdsRows(ResourceListing listing) {
    return listing instanceof IdListing ids && ids.target() == null;
  }

  private static boolean lists(Listed listed, ResourceRow row) {
    byte[] item = SortableBytes.joined(listed.stretch.head(), listed.tail);
    return listed.stretch.listing().itemsOf(row).stream()
        .anyMatch(each -> Arrays.equals(each, item));
  }
}
