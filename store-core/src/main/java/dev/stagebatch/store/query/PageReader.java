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

/**
 * Reads one page of a query's results. It first tries to fill the page by scanning the keys of a
 * {@link QueryPlan}. If that would be slow, it sorts all matches, and keeps the sorted result in
 * the {@link SortCache} for later pages.
 */
public final class PageReader {

  /**
   * How many bytes of each match's sort position a cached result keeps. This is more than any id
   * needs, and less than a page cursor keeps.
   */
  private static final int RANK_BYTES = 2000;

  private final QueryExecutor executor;
  private final Thresholds thresholds;
  private final QueryRequest request;
  private final SortCache sorts;
  private final byte[] after;

  public PageReader(QueryExecutor executor, QueryRequest request, SortCache sorts) {
    this.executor = executor;
    this.thresholds = executor.thresholds();
    this.request = request;
    this.sorts = sorts;
    this.after = Objects.requireNonNullElse(executor.positions().after(), new byte[0]);
  }

  /**
   * Reads the page.
   *
   * @param mustSeeRows whether every candidate row must be examined, which bypasses the cache
   */
  public PageCollector read(boolean mustSeeRows) {
    return (mustSeeRows || sorts.isEmpty()
            ? Optional.<SortCache.Sorted>empty()
            : sorts.take(executor.cacheKey(), after))
        .map(this::fromSort)
        .orElseGet(this::fromPlans);
  }

  private PageCollector fromPlans() {
    List<QueryPlan> plans = executor.plansToTry();
    QueryPlan best = plans.get(plans.size() - 1);
    // A plan that yields rows out of order must scan them all again for each page. So it beats
    // sorting and caching the matches only if the result fits in one page.
    boolean wantsMany =
        thresholds.isExceeded(
            Threshold.PAGE_RESOURCES, QueryDefinition.sum(request.skip(), request.limit()));
    return plans.stream()
        .limit(plans.size() - 1L)
        .flatMap(trial -> fromPlan(trial, true).filter(page -> !page.isCutShort()).stream())
        .findFirst()
        .or(
            () ->
                fromPlan(best, wantsMany)
                    .filter(
                        page ->
                            best.orderedColumns() > 0 || page.end() == null || page.wanted() == 0))
        .orElseGet(() -> fromSort(sort(best)));
  }

  private Optional<PageCollector> fromPlan(QueryPlan plan, boolean mayGiveUp) {
    return select(
        executor.candidates(plan, QueryDefinition.sum(request.skip(), request.limit())), mayGiveUp);
  }

  /**
   * Fills a page, and ends it early once the limit on examined rows is reached. Ending early needs
   * a sort position from which the next page can resume. While there is none, this method reads on,
   * or returns empty if {@code mayGiveUp} is set.
   */
  private Optional<PageCollector> select(Iterator<Candidate> candidates, boolean mayGiveUp) {
    PageCollector page = new PageCollector(request.skip(), request.limit(), thresholds);
    long rowsBefore = executor.examined();
    long charsBefore = executor.examinedSize();
    SortPositionLowerBound last = SortPositionLowerBound.UNKNOWN;
    while (candidates.hasNext()) {
      Candidate candidate = candidates.next();
      SortPositionLowerBound lowerBound = candidate.lowerBound();
      if (thresholds.isReached(Threshold.PAGE_EXAMINED_ROWS, executor.examined() - rowsBefore)
          || thresholds.isExceeded(
              Threshold.PAGE_EXAMINED_CHARS, executor.examinedSize() - charsBefore)) {
        byte[] bound = last.boundBefore(lowerBound);
        if (bound != null && SortableBytes.ORDER.compare(bound, after) > 0) {
          page.cutShortAt(bound);
          return Optional.of(page);
        } else if (mayGiveUp) {
          return Optional.empty();
        }
      }
      if (!page.consider(lowerBound, () -> executor.examine(candidate))) {
        return Optional.of(page);
      }
      last = lowerBound;
    }
    page.takeThrough(null);
    return Optional.of(page);
  }

  private SortCache.Sorted sort(QueryPlan plan) {
    return sorts.sort(
        after,
        matches ->
            executor
                .candidates(plan, Long.MAX_VALUE)
                .forEachRemaining(
                    candidate -> {
                      QueryExecutor.Match match = executor.examine(candidate);
                      if (match != null) {
                        matches.accept(
                            new SortEntry<>(match.row().key(), 0, rankOf(match.position()), true));
                      }
                    }));
  }

  private PageCollector fromSort(SortCache.Sorted sorted) {
    byte[] start = rankOf(after);
    boolean isDone = false; // keeps the result cached if the read must queue and restart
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
        sorts.putBack(executor.cacheKey(), sorted);
      }
    }
  }

  private Optional<List<Candidate>> nextChunk(Iterator<SortEntry<Boolean>> matches) {
    List<SortEntry<Boolean>> chunk = new ArrayList<>();
    while (!thresholds.isReached(Threshold.CHUNK_ROWS, chunk.size()) && matches.hasNext()) {
      chunk.add(matches.next());
    }
    Map<ResourceKey, ResourceRow> rows =
        executor.view().find(chunk.stream().map(SortEntry::key).toList());
    return Optional.of(
            chunk.stream()
                .map(
                    each ->
                        new Candidate(
                            new SortPositionLowerBound(
                                each.rank(), each.rank().length < RANK_BYTES),
                            rows.get(each.key())))
                .toList())
        .filter(candidates -> !candidates.isEmpty());
  }

  private static byte[] rankOf(byte[] position) {
    return Arrays.copyOf(position, Math.min(position.length, RANK_BYTES));
  }
}
