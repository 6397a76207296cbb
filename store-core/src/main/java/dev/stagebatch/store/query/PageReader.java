package dev.stagebatch.store.query;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.field.Sortable;
import dev.stagebatch.internal.limits.Threshold;
import dev.stagebatch.internal.limits.Thresholds;
import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.internal.query.Pages;
import dev.stagebatch.internal.query.QueryParts;
import dev.stagebatch.internal.query.Scan;
import dev.stagebatch.store.layout.Row;
import dev.stagebatch.store.spool.Entry;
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

  private final RangeReader range;
  private final Thresholds thresholds;
  private final Scan scan;
  private final Sorts sorts;
  private final byte[] after;

  public PageReader(RangeReader range, Scan scan, Sorts sorts) {
    this.range = range;
    this.thresholds = range.thresholds();
    this.scan = scan;
    this.sorts = sorts;
    this.after = Objects.requireNonNullElse(range.positions().after(), new byte[0]);
  }

  /** With {@code mustSeeRows}, every candidate is examined now, whatever was sorted before. */
  public Selection read(boolean mustSeeRows) {
    return (mustSeeRows || sorts.isEmpty()
            ? Optional.<Sorts.Sorted>empty()
            : sorts.take(range.subject(), after))
        .map(this::fromSort)
        .orElseGet(this::fromPlans);
  }

  private Selection fromPlans() {
    List<QueryPlan> plans = range.plansToTry();
    QueryPlan best = plans.get(plans.size() - 1);
    // Keeping only the top takes a pass for each page, so it is for results that fit one.
    boolean wantsMany =
        thresholds.isExceeded(Threshold.PAGE_RESOURCES, QueryParts.sum(scan.skip(), scan.limit()));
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

  private Optional<Selection> fromPlan(QueryPlan plan, boolean mayGiveUp) {
    return select(range.walk(plan, QueryParts.sum(scan.skip(), scan.limit())), mayGiveUp);
  }

  /** Ends the page once enough has been examined. Until it can, it goes on, or gives up. */
  private Optional<Selection> select(Iterator<Candidate> candidates, boolean mayGiveUp) {
    Selection page = new Selection(scan.skip(), scan.limit(), thresholds);
    long rowsBefore = range.examined();
    long charsBefore = range.examinedSize();
    Floor last = Floor.UNKNOWN;
    while (candidates.hasNext()) {
      Candidate candidate = candidates.next();
      Floor floor = candidate.floor();
      if (thresholds.isReached(Threshold.PAGE_EXAMINED_ROWS, range.examined() - rowsBefore)
          || thresholds.isExceeded(
              Threshold.PAGE_EXAMINED_CHARS, range.examinedSize() - charsBefore)) {
        byte[] bound = last.boundBefore(floor);
        if (bound != null && Sortable.ORDER.compare(bound, after) > 0) {
          page.cutShortAt(bound);
          return Optional.of(page);
        } else if (mayGiveUp) {
          return Optional.empty();
        }
      }
      if (!floor.isExact() && !page.takeThrough(floor.position())) {
        return Optional.of(page);
      }
      RangeReader.Hit hit = range.examine(candidate);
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

  private Sorts.Sorted sort(QueryPlan plan) {
    return sorts.sort(
        after,
        matches ->
            range
                .walk(plan, Long.MAX_VALUE)
                .forEachRemaining(
                    candidate -> {
                      RangeReader.Hit hit = range.examine(candidate);
                      if (hit != null) {
                        matches.accept(
                            new Entry<>(hit.row().key(), 0, rankOf(hit.position()), true));
                      }
                    }));
  }

  private Selection fromSort(Sorts.Sorted sorted) {
    byte[] start = rankOf(after);
    boolean isDone = false; // a read that has to queue comes back for it
    try {
      Iterator<Entry<Boolean>> matches =
          sorted.matches().from(entry -> Sortable.ORDER.compare(entry.rank(), start) < 0);
      Selection page =
          select(Pages.stream(() -> nextChunk(matches)).iterator(), false).orElseThrow();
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

  private Optional<List<Candidate>> nextChunk(Iterator<Entry<Boolean>> matches) {
    List<Entry<Boolean>> chunk = new ArrayList<>();
    while (!thresholds.isReached(Threshold.CHUNK_ROWS, chunk.size()) && matches.hasNext()) {
      chunk.add(matches.next());
    }
    Map<ResourceKey, Row> rows = range.view().find(chunk.stream().map(Entry::key).toList());
    return Optional.of(
            chunk.stream()
                .map(
                    each ->
                        new Candidate(
                            new Floor(each.rank(), each.rank().length < RANK_BYTES),
                            rows.get(each.key())))
                .toList())
        .filter(candidates -> !candidates.isEmpty());
  }

  private static byte[] rankOf(byte[] position) {
    return Arrays.copyOf(position, Math.min(position.length, RANK_BYTES));
  }
}
