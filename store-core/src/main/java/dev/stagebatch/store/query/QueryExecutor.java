package dev.stagebatch.store.query;

import dev.stagebatch.internal.common.Digest;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.internal.json.JsonOut;
import dev.stagebatch.internal.query.QueryDefinition;
import dev.stagebatch.internal.query.QuerySpec;
import dev.stagebatch.internal.query.SortPositions;
import dev.stagebatch.internal.resource.StoredResource;
import dev.stagebatch.internal.totals.Aggregator;
import dev.stagebatch.store.history.HistoricalView;
import dev.stagebatch.store.history.TombstoneFinder;
import dev.stagebatch.store.index.Index;
import dev.stagebatch.store.index.IndexCatalog;
import dev.stagebatch.store.index.IndexEntryListing;
import dev.stagebatch.store.layout.ResourceRow;
import dev.stagebatch.store.layout.ResourcesAtVersion;
import dev.stagebatch.store.layout.RowReader;
import dev.stagebatch.store.storage.Snapshot;
import java.util.Collections;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Runs one query at one version of a store, and picks the cheapest of the planner's plans. */
public final class QueryExecutor {

  private final RowReader rows;
  private final ResourcesAtVersion view;
  private final QuerySpec spec;
  private final SortPositions positions;
  private final List<QueryPlan> plans;
  private final Consumer<ResourceRow> onExamined;
  private QueryPlan usedPlan;
  private long examined;
  private long examinedSize;
  private long examinedArrays;

  /** A resource that matches the query, with its sort position. */
  @SuppressWarnings("ArrayRecordComponent") // carried, never compared
  record Match(byte[] position, ResourceRow row, @Nullable String json) {
    /** Tests the row against the whole query, and returns null if it does not match. */
    static @Nullable Match of(SortPositions positions, ResourceRow row, @Nullable String json) {
      byte[] position =
          positions.refersToATarget(row::refs)
              ? positions.positionIfMatching(row.key().id(), json == null ? "" : json)
              : null;
      return position == null ? null : new Match(position, row, json);
    }

    StoredResource found() {
      return new StoredResource(row.key(), row.version(), json == null ? row.json() : json);
    }
  }

  /** Creates an executor that passes each row it examines, matching or not, to the consumer. */
  public QueryExecutor(
      IndexCatalog catalog,
      ResourcesAtVersion view,
      QuerySpec spec,
      Consumer<ResourceRow> onExamined) {
    this.rows = catalog.rows();
    this.view = view;
    this.spec = spec;
    this.positions = new SortPositions(spec);
    this.onExamined = onExamined;
    List<Index> usable =
        (spec.namesFields() ? catalog.of(spec.type()) : List.<Index>of())
            .stream().filter(index -> index.isReady() && index.since() <= view.version()).toList();
    this.plans =
        QueryPlanner.plans(rows.store(), spec, usable).stream()
            .map(plan -> plan.within(positions))
            .toList();
    this.usedPlan = plans.get(0);
  }

  public long examined() {
    return examined;
  }

  /** Returns whether the query has a condition or an order, but no index that helps with it. */
  public boolean scans() {
    return QueryPlanner.isScan(plans.get(0));
  }

  /** Returns whether most examined rows came unordered, because an indexed field holds arrays. */
  public boolean sweepsArrays() {
    return 2 * examinedArrays > examined;
  }

  /** Returns the cursor at which the next page starts, or null if the given page is the last. */
  public @Nullable String next(PageCollector page) {
    byte[] end = page.end();
    return end == null ? null : positions.bound(end);
  }

  /** Counts matches up to a limit. Unless {@code mustSeeRows} is set, it may skip loading rows. */
  public long count(long limit, boolean mustSeeRows) {
    QueryPlan plan = choose();
    if (!mustSeeRows
        && view.version() == rows.version()
        && plan.isExact()
        && plan.arrayRanges().isEmpty()
        && plan.listsEachOnce()
        && (spec.after() + spec.through()).isEmpty()) {
      return countEntries(plan, limit);
    }
    long count = 0;
    for (Iterator<Candidate> all = candidates(plan, limit); count < limit && all.hasNext(); ) {
      count += examine(all.next()) == null ? 0 : 1;
    }
    return count;
  }

  /** Passes each match to the action. For a query of a whole type, they come in id order. */
  public void forEachMatch(Consumer<ResourceRow> action) {
    for (Iterator<Candidate> all = candidates(choose(), Long.MAX_VALUE); all.hasNext(); ) {
      Match match = examine(all.next());
      if (match != null) {
        action.accept(match.row);
      }
    }
  }

  /** Adds every match to the aggregator, and returns how many there are. */
  public long aggregate(Aggregator aggregator) {
    long[] count = {0};
    Consumer<@Nullable Match> add =
        match -> {
          if (match != null) {
            aggregator.add(match.row.key().id(), match.found().json());
            count[0]++;
          }
        };
    QueryPlan plan = choose();
    if (view.version() == rows.version()
        && plan.ranges().size() == 1
        && plan.ranges().get(0).holdsRows()) {
      rows.forEachInAnyOrder(plan.ranges().get(0).keys(), row -> add.accept(examine(row)));
    } else {
      candidates(plan, Long.MAX_VALUE).forEachRemaining(each -> add.accept(examine(each)));
    }
    return count[0];
  }

  /**
   * Returns whether the query has exactly {@code count} matches, none newer than {@code version}.
   * For a large result it is usually quicker to test only the resources changed since that version,
   * so this method tries that at growing intervals while it scans.
   */
  public boolean isUnchanged(long count, long version) {
    long remaining = count;
    long nextHistoryCheck = thresholds().get(Threshold.CHUNK_ROWS);
    for (Iterator<Candidate> all = candidates(choose(), nextHistoryCheck); all.hasNext(); ) {
      Match match = examine(all.next());
      if (match != null && (--remaining < 0 || match.row.version() > version)) {
        return false;
      } else if (examined > nextHistoryCheck) {
        nextHistoryCheck *= 4;
        Optional<Boolean> changed =
            HistoricalView.anyChanged(rows, version, spec.type(), nextHistoryCheck, this::contains);
        if (changed.isPresent()) {
          return !changed.get();
        }
      }
    }
    return remaining == 0;
  }

  /** Returns whether the query matches the row, which must be of the query's type. */
  public boolean contains(ResourceRow row) {
    return match(row) != null;
  }

  /**
   * Returns whether a resource may have left the scanned key ranges since the given version.
   *
   * @param through the cursor at which the read stopped, or null if it reached the end
   */
  public boolean mayHaveLostAny(long version, @Nullable String through) {
    QueryPlan read =
        through == null ? usedPlan : usedPlan.within(new SortPositions(spec.withThrough(through)));
    return read.all().stream()
        .anyMatch(
            range ->
                (range.listing() instanceof IndexEntryListing listing
                        && listing.index().since() > version)
                    || !new TombstoneFinder(rows)
                        .since(version, range.listing(), range.items(), read.direction(), 1)
                        .isEmpty());
  }

  QueryPlan usedPlan() {
    return usedPlan;
  }

  Thresholds thresholds() {
    return rows.thresholds();
  }

  ResourcesAtVersion view() {
    return view;
  }

  SortPositions positions() {
    return positions;
  }

  long examinedSize() {
    return examinedSize;
  }

  SortCache.Key cacheKey() {
    // Hash the JSON, since the spec's own digest ignores a field's former paths and default value.
    byte[] json = JsonOut.bytes(out -> QuerySpec.write(out, spec.withAfter("")));
    return new SortCache.Key(rows.store(), view.version(), Digest.of(json, json.length));
  }

  /**
   * Returns the plans to try for a page, in order. The best plan comes last, and may be preceded by
   * a plan that could fill the page with less sorting.
   */
  List<QueryPlan> plansToTry() {
    return planWithFewEntries()
        .map(List::of)
        .orElseGet(
            () ->
                Stream.of(
                        Collections.max(plans, Comparator.comparingInt(QueryPlan::orderScore)),
                        plans.get(0))
                    .distinct()
                    .toList());
  }

  Iterator<Candidate> candidates(QueryPlan plan, long wanted) {
    usedPlan = plan;
    // Reading one extra entry shows whether a short range has ended, which saves a round trip.
    return MergingCursor.of(
        rows, view, plan, plan.isInOrder() ? QueryDefinition.sum(wanted, 1) : Long.MAX_VALUE);
  }

  /** Tests the candidate against the whole query, and returns null if it does not match. */
  @Nullable Match examine(Candidate candidate) {
    examinedArrays += candidate.isFromArrayRange() ? 1 : 0;
    return examine(candidate.row());
  }

  private @Nullable Match examine(@Nullable ResourceRow row) {
    examined++;
    if (row == null) {
      return null;
    }
    onExamined.accept(row);
    return match(row);
  }

  private @Nullable Match match(ResourceRow row) {
    String json = spec.namesFields() ? row.json() : null;
    examinedSize += json == null ? 0 : json.length();
    return Match.of(positions, row, json);
  }

  private QueryPlan choose() {
    usedPlan = planWithFewEntries().orElse(plans.get(0));
    return usedPlan;
  }

  /** Returns the plan with the fewest index entries, if plans compete and that number is small. */
  private Optional<QueryPlan> planWithFewEntries() {
    QueryPlan smallest = null;
    long least = thresholds().get(Threshold.SMALL_PLAN_CANDIDATES);
    for (QueryPlan plan : plans.size() == 1 ? List.<QueryPlan>of() : plans) {
      long entries = plan.selectivity() == 0 || least == 0 ? least : entriesUpTo(plan, (int) least);
      if (!thresholds().isReached(Threshold.SMALL_PLAN_CANDIDATES, entries) && entries < least) {
        smallest = plan;
        least = entries;
      }
    }
    return Optional.ofNullable(smallest);
  }

  private long countEntries(QueryPlan plan, long limit) {
    long count =
        entriesUpTo(plan, (int) Math.min(limit, thresholds().get(Threshold.PAGE_EXAMINED_ROWS)));
    if (count < limit && thresholds().isReached(Threshold.PAGE_EXAMINED_ROWS, count)) {
      count = plan.ranges().stream().mapToLong(each -> rows.snapshot().count(each.keys())).sum();
    }
    return Math.min(count, limit);
  }

  private long entriesUpTo(QueryPlan plan, int limit) {
    long[] count = {0};
    rows.snapshot()
        .scan(
            plan.all().stream().map(ScanRange::keys).toList(),
            Snapshot.Direction.FORWARD,
            limit,
            entry -> ++count[0] < limit);
    return count[0];
  }
}
