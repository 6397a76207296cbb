package dev.stagebatch.store.query;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.internal.field.SortableBytes;
import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.internal.query.PagedStreams;
import dev.stagebatch.internal.query.QueryDefinition;
import dev.stagebatch.internal.query.QueryRequest;
import dev.stagebatch.store.layout.ResourceRow;
import dev.stagebatch.store.sort.SortEntry;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;

/** Fills one page of a range: straight from a plan if that gets anywhere, and else from a sort. */
public final class PageReader {

  /**
   * A sort holds so much of each position. It is more than any id takes, and less than a bound
   * keeps.
   */
  private static final int RANK_BYTES = 2000;

  private final QueryExecutor range;
  private final Thresholds thresholds;
  private final QueryRequest scan;
  private final SortCache sorts;
  private final byte[] after;

  public PageReader(QueryExecutor range, QueryRequest scan, SortCache sorts) {
    this.range = range;
    this.thresholds = range.thresholds();
    this.scan = scan;
    this.sorts = sorts;
    this.after = Objects.requireNonNullElse(range.positions().after(), new byte[0]);
  }

  /** With {@code mustSeeRows}, every candidate is examined now, whatever was sorted before. */
  public PageCollector read(boolean mustSeeRows) {
    return (mustSeeRows || sorts.isEmpty()
            ? Optional.<SortCache.Sorted>empty()
            : sorts.take(range.subject(), after))
        .map(this::fromSort)
        .orElseGet(this::fromPlans);
  }

  private PageCollector fromPlans() {
    List<QueryPlan> plans = range.plansToTry();
    QueryPlan best = plans.get(plans.size() - 1);
    // Keeping only the top takes a pass for each page, so it is for results that fit one.
    boolean wantsMany =
        thresholds.isExceeded(
            Threshold.PAGE_RESOURCES, QueryDefinition.sum(scan.skip(), scan.limit()));
    return plans.stream()
        .limit(plans.size() - 1L)
        .flatMap(trial -> fromPlan(trial, true).filter(page -> !page.isCutShort()).stream())
        .findFirst()
        .or(
            () ->
                fromPlan(best, wantsMany)
                    .filter(page -> best.ordered() > 0 || page.end() == null || page.wanted() == 0))
        .orElseGet(() -> fromSort(sort(best)));
  }

  private Optional<PageCollector> fromPlan(QueryPlan plan, boolean mayGiveUp) {
    return select(range.walk(plan, QueryDefinition.sum(scan.skip(), scan.limit())), mayGiveUp);
  }

  /** Ends the page once enough has been examined. Until it can, it goes on, or gives up. */
  private Optional<PageCollector> select(Iterator<Candidate> candidates, boolean mayGiveUp) {
    PageCollector page = new PageCollector(scan.skip(), scan.limit(), thresholds);
    long rowsBefore = range.examined();
    long charsBefore = range.examinedSize();
    PositionLowerBound last = PositionLowerBound.UNKNOWN;
    while (candidates.hasNext()) {
      Candidate candidate = candidates.next();
      PositionLowerBound floor = candidate.floor();
      if (thresholds.isReached(Threshold.PAGE_EXAMINED_ROWS, range.examined() - rowsBefore)
          || thresholds.isExceeded(
              Threshold.PAGE_EXAMINED_CHARS, range.examinedSize() - charsBefore)) {
        byte[] bound = last.boundBefore(floor);
        if (bound != null && SortableBytes.ORDER.compare(bound, after) > 0) {
          page.cutShortAt(bound);
          return Optional.of(page);
        } else if (mayGiveUp) {
          return Optional.empty();
        }
      }
      if (!floor.isExact() && !page.takeThrough(floor.position())) {
        return Optional.of(page);
      }
      QueryExecutor.Hit hit = range.examine(candidate);
      if (hit != null) {
        page.offer(hit.position(), hit.found());
      }
      if (floor.isExact() && !page.takeThrough(floor.position())) {
        return Optional.of(page);
      }
      last = floor;
    }
    page.takeThrough(null);
    return Optional.of(page);
  }

  private SortCache.Sorted sort(QueryPlan plan) {
    return sorts.sort(
        after,
        matches ->
            range
                .walk(plan, Long.MAX_VALUE)
                .forEachRemaining(
                    candidate -> {
                      QueryExecutor.Hit hit = range.examine(candidate);
                      if (hit != null) {
                        matches.accept(
                            new SortEntry<>(hit.row().key(), 0, rankOf(hit.position()), true));
                      }
                    }));
  }

  private PageCollector fromSort(SortCache.Sorted sorted) {
    byte[] start = rankOf(after);
    boolean isDone = false; // a read that has to queue comes back for it
    try {
      Iterator<SortEntry<Boolean>> matches =
          sorted.matches().from(entry -> SortableBytes.ORDER.compare(entry.rank(), start) < 0);
      PageCollector page =
          select(PagedStreams.stream(() -> nextChunk(matches)).iterator(), false).orElseThrow();
      isDone = page.end() == null;
      return page;
    } catch (ProblemException e) {
      isDone = true;
      throw e;
    } finally {
      if (isDone) {
        sorted.matches().close();
      } else {
        sorts.keep(range.subject(), sorted);
      }
    }
  }

  private Optional<List<Candidate>> nextChunk(Iterator<SortEntry<Boolean>> matches) {
    List<SortEntry<Boolean>> chunk = new ArrayList<>();
    while (!thresholds.isReached(Threshold.CHUNK_ROWS, chunk.size()) && matches.hasNext()) {
      chunk.add(matches.next());
    }
    Map<ResourceKey, ResourceRow> rows =
        range.view().find(chunk.stream().map(SortEntry::key).toList());
    return Optional.of(
            chunk.stream()
                .map(
                    each ->
                        new Candidate(
                            new PositionLowerBound(each.rank(), each.rank().length < RANK_BYTES),
                            rows.get(each.key())))
                .toList())
        .filter(candidates -> !candidates.isEmpty());
  }

  private static byte[] rankOf(byte[] position) {
    return Arrays.copyOf(position, Math.min(position.length, RANK_BYTES));
  }
}
