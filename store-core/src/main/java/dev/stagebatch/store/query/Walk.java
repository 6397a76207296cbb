package dev.stagebatch.store.query;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.field.Sortable;
import dev.stagebatch.internal.limits.Threshold;
import dev.stagebatch.internal.limits.Thresholds;
import dev.stagebatch.internal.query.Pages;
import dev.stagebatch.store.keys.KeyIn;
import dev.stagebatch.store.layout.IdListing;
import dev.stagebatch.store.layout.Listing;
import dev.stagebatch.store.layout.Row;
import dev.stagebatch.store.layout.Rows;
import dev.stagebatch.store.layout.View;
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
final class Walk {

  private final Rows rows;
  private final View view;
  private final Function<byte[], Floor> floors;
  private final Queue<Lane> lanes;
  private List<Lane> drained = new ArrayList<>();
  private int chunk;
  private byte @Nullable [] lastGiven;

  @SuppressWarnings("ArrayRecordComponent") // carried, never compared
  private record Listed(Stretch stretch, byte[] tail, ResourceKey key, boolean isListedNow) {}

  private Walk(
      Rows rows,
      View view,
      List<Stretch> stretches,
      Snapshot.Direction direction,
      Function<byte[], Floor> floors,
      long expected) {
    this.rows = rows;
    this.view = view;
    this.floors = floors;
    this.lanes = new PriorityQueue<>(Comparator.comparing(Lane::nextTail, direction.order()));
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
    stretches.forEach(each -> drained.add(new Lane(each, direction, stride, longest)));
  }

  /**
   * Gives a plan's candidates, those in no order first.
   *
   * @param expected how many are likely to be needed
   */
  static Iterator<Candidate> of(Rows rows, View view, QueryPlan plan, long expected) {
    Walk arrays =
        new Walk(
            rows, view, plan.arrays(), plan.direction(), tail -> Floor.UNKNOWN, Long.MAX_VALUE);
    Walk main = new Walk(rows, view, plan.stretches(), plan.direction(), plan::floorOf, expected);
    return Pages.stream(() -> arrays.nextChunk().or(main::nextChunk)).iterator();
  }

  private Optional<List<Candidate>> nextChunk() {
    List<Listed> listed = new ArrayList<>();
    Map<ResourceKey, Row> present = new HashMap<>();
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
    Map<ResourceKey, Row> then = view.putBack(keys, present);
    List<Candidate> candidates = new ArrayList<>();
    for (Listed each : listed) {
      Row row = then.get(each.key);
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
      Lane.fill(drained, rows, view.version());
      drained.stream().filter(lane -> !lane.isEmpty()).forEach(lanes::add);
      drained = new ArrayList<>();
    }
    return !lanes.isEmpty();
  }

  private Listed take(Map<ResourceKey, Row> present) {
    Lane lane = lanes.remove();
    Listing listing = lane.stretch().listing();
    byte[] tail = lane.nextTail();
    byte[] stored = lane.take();
    ResourceKey key = new ResourceKey(listing.type(), KeyIn.lastText(tail));
    if (stored != null && holdsRows(listing)) {
      present.put(key, new Row(rows, key, stored));
    }
    if (lane.needsFilling()) {
      drained.add(lane);
    } else if (!lane.isEmpty()) {
      lanes.add(lane);
    }
    return new Listed(lane.stretch(), tail, key, stored != null);
  }

  private static boolean holdsRows(Listing listing) {
    return listing instanceof IdListing ids && ids.target() == null;
  }

  private static boolean lists(Listed listed, Row row) {
    byte[] item = Sortable.joined(listed.stretch.head(), listed.tail);
    return listed.stretch.listing().itemsOf(row).stream()
        .anyMatch(each -> Arrays.equals(each, item));
  }
}
