package dev.stagebatch.store.query;

import dev.stagebatch.internal.common.Digest;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.internal.json.JsonOut;
import dev.stagebatch.internal.query.QueryDefinition;
import dev.stagebatch.internal.query.QuerySpec;
import dev.stagebatch.internal.query.SortPositions;
import dev.stagebatch.internal.resource.StoredResource;
import dev.stagebatch.store.history.HistoricalView;
import dev.stagebatch.store.history.Tombstones;
import dev.stagebatch.store.index.Index;
import dev.stagebatch.store.index.IndexCatalog;
import dev.stagebatch.store.index.IndexListing;
import dev.stagebatch.store.layout.ResourceRow;
import dev.stagebatch.store.layout.RowReader;
import dev.stagebatch.store.layout.StoreView;
import dev.stagebatch.store.storage.Snapshot;
import java.util.Collections;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads one range at one version, by whichever of its plans turns out cheap. */
public final class QueryExecutor {

  private final RowReader rows;
  private final StoreView view;
  private final QuerySpec range;
  private final SortPositions positions;
  private final List<QueryPlan> plans;
  private final Consumer<ResourceRow> seen;
  private QueryPlan used;
  private long examined;
  private long examinedSize;
  private long examinedArrays;

  /** A resource in the range. */
  @SuppressWarnings("ArrayRecordComponent") // carried, never compared
  record Hit(byte[] position, ResourceRow row, @Nullable String json) {
    StoredResource found() {
      return new StoredResource(row.key(), row.version(), json == null ? row.json() : json);
    }
  }

  /** Shows {@code seen} each row that it examines, in the range or not. */
  public QueryExecutor(
      IndexCatalog catalog, StoreView view, QuerySpec range, Consumer<ResourceRow> seen) {
    this.rows = catalog.rows();
    this.view = view;
    this.range = range;
    this.positions = new SortPositions(range);
    this.seen = seen;
    List<Index> usable =
        (range.namesFields() ? catalog.of(range.type()) : List.<Index>of())
            .stream().filter(index -> index.isReady() && index.since() <= view.version()).toList();
    this.plans =
        QueryPlanner.plans(rows.store(), range, usable).stream()
            .map(plan -> plan.within(positions))
            .toList();
    this.used = plans.get(0);
  }

  public long examined() {
    return examined;
  }

  /** Tells whether it has no index to use, for conditions or an order that call for one. */
  public boolean scans() {
    return QueryPlanner.isScan(plans.get(0));
  }

  /**
   * Tells whether its index has mostly failed to place what it examined, for the arrays in that.
   */
  public boolean sweepsArrays() {
    return 2 * examinedArrays > examined;
  }

  /** Returns the bound after which the page's successor starts, if it has one. */
  public @Nullable String next(PageCollector page) {
    byte[] end = page.end();
    return end == null ? null : positions.bound(end);
  }

  /**
   * Counts the matches, up to a limit.
   *
   * @param mustSeeRows whether it will not do to count an index's items
   */
  public long count(long limit, boolean mustSeeRows) {
    QueryPlan plan = choose();
    if (!mustSeeRows
        && view.version() == rows.version()
        && plan.isExact()
        && plan.arrays().isEmpty()
        && plan.listsEachOnce()
        && (range.after() + range.through()).isEmpty()) {
      return countItems(plan, limit);
    }
    long count = 0;
    for (Iterator<Candidate> all = walk(plan, limit); count < limit && all.hasNext(); ) {
      count += examine(all.next()) == null ? 0 : 1;
    }
    return count;
  }

  /**
   * Tells whether the range holds that many resources, and none that is newer than the version. For
   * a large one it is mostly quicker to look at what has changed since, so that is tried in
   * between.
   */
  public boolean isUnchanged(long count, long version) {
    long left = count;
    long nextLook = thresholds().get(Threshold.CHUNK_ROWS);
    for (Iterator<Candidate> all = walk(choose(), nextLook); all.hasNext(); ) {
      Hit hit = examine(all.next());
      if (hit != null && (--left < 0 || hit.row.version() > version)) {
        return false;
      } else if (examined > nextLook) {
        nextLook *= 4;
        Optional<Boolean> changed =
            HistoricalView.anyChanged(rows, version, range.type(), nextLook, this::contains);
        if (changed.isPresent()) {
          return !changed.get();
        }
      }
    }
    return left == 0;
  }

  /** Tells whether a row of the range's type is in it. */
  public boolean contains(ResourceRow row) {
    return hit(row) != null;
  }

  /**
   * Tells whether a resource may have left what was read, after the version.
   *
   * @param through where the reading ended, or null if with the range
   */
  public boolean mayHaveLostAny(long version, @Nullable String through) {
    QueryPlan read =
        through == null ? used : used.within(new SortPositions(range.withThrough(through)));
    return read.all().stream()
        .anyMatch(
            stretch ->
                (stretch.listing() instanceof IndexListing listing
                        && listing.index().since() > version)
                    || !new Tombstones(rows)
                        .since(version, stretch.listing(), stretch.items(), read.direction(), 1)
                        .isEmpty());
  }

  Thresholds thresholds() {
    return rows.thresholds();
  }

  StoreView view() {
    return view;
  }

  SortPositions positions() {
    return positions;
  }

  long examinedSize() {
    return examinedSize;
  }

  SortCache.Subject subject() {
    // A range's own digest would not tell apart fields that differ in former paths or defaults.
    byte[] json = JsonOut.bytes(out -> QuerySpec.write(out, range.withAfter("")));
    return new SortCache.Subject(rows.store(), view.version(), Digest.of(json, json.length));
  }

  /** Returns the plans to try for a page: one that may fill it with no sort, then the best. */
  List<QueryPlan> plansToTry() {
    return withFewItems()
        .map(List::of)
        .orElseGet(
            () ->
                Stream.of(
                        Collections.max(plans, Comparator.comparingInt(QueryPlan::orderliness)),
                        plans.get(0))
                    .distinct()
                    .toList());
  }

  Iterator<Candidate> walk(QueryPlan plan, long wanted) {
    used = plan;
    // One more shows that a short stretch has ended, and spares a round trip.
    return MergingCursor.of(
        rows, view, plan, plan.isInOrder() ? QueryDefinition.sum(wanted, 1) : Long.MAX_VALUE);
  }

  /** Returns the candidate's place in the range, or null if it has none. */
  @Nullable Hit examine(Candidate candidate) {
    examined++;
    examinedArrays += candidate.isOfArrays() ? 1 : 0;
    ResourceRow row = candidate.row();
    if (row == null) {
      return null;
    }
    seen.accept(row);
    return hit(row);
  }

  private @Nullable Hit hit(ResourceRow row) {
    String json = range.namesFields() ? row.json() : null;
    examinedSize += json == null ? 0 : json.length();
    byte[] position =
        positions.refersToATarget(row::refs)
            ? positions.within(row.key().id(), json == null ? "" : json)
            : null;
    return position == null ? null : new Hit(position, row, json);
  }

  private QueryPlan choose() {
    used = withFewItems().orElse(plans.get(0));
    return used;
  }

  /**
   * The planner cannot know how many resources share a value, so where it has rivals this looks.
   */
  private Optional<QueryPlan> withFewItems() {
    QueryPlan smallest = null;
    long least = thresholds().get(Threshold.FEW_CANDIDATES);
    for (QueryPlan plan : plans.size() == 1 ? List.<QueryPlan>of() : plans) {
      long items = plan.strength() == 0 || least == 0 ? least : itemsUpTo(plan, (int) least);
      if (!thresholds().isReached(Threshold.FEW_CANDIDATES, items) && items < least) {
        smallest = plan;
        least = items;
      }
    }
    return Optional.ofNullable(smallest);
  }

  private long countItems(QueryPlan plan, long limit) {
    long count =
        itemsUpTo(plan, (int) Math.min(limit, thresholds().get(Threshold.PAGE_EXAMINED_ROWS)));
    if (count < limit && thresholds().isReached(Threshold.PAGE_EXAMINED_ROWS, count)) {
      count = plan.stretches().stream().mapToLong(each -> rows.snapshot().count(each.keys())).sum();
    }
    return Math.min(count, limit);
  }

  private long itemsUpTo(QueryPlan plan, int most) {
    long[] count = {0};
    rows.snapshot()
        .scan(
            plan.all().stream().map(ScanRange::keys).toList(),
            Snapshot.Direction.FORWARD,
            most,
            entry -> ++count[0] < most);
    return count[0];
  }
}
