package dev.stagebatch.store.query;

import dev.stagebatch.internal.field.SortableBytes;
import dev.stagebatch.internal.query.SortPositions;
import dev.stagebatch.store.index.IndexEntries;
import dev.stagebatch.store.index.IndexEntryListing;
import dev.stagebatch.store.index.IndexSection;
import dev.stagebatch.store.storage.KeyRange;
import dev.stagebatch.store.storage.Snapshot;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/**
 * The key ranges to scan for a query. They hold every match, and perhaps other resources too.
 *
 * @param source an index's name, or one of the constants in this record
 * @param arrayRanges the key ranges of resources that the index cannot order, as they hold arrays
 * @param columns how many indexed fields vary within a range; in a key, the id follows them
 * @param orderedColumns how many leading {@code columns}, and then the id, match the query's order
 * @param selectivity a score for how much the plan narrows the search; 0 if not at all
 * @param isExact whether every resource in {@code ranges} meets the query's conditions
 */
public record QueryPlan(
    String source,
    List<ScanRange> ranges,
    List<ScanRange> arrayRanges,
    int columns,
    int orderedColumns,
    Snapshot.Direction direction,
    int selectivity,
    boolean isExact) {
  static final String SCAN = "scan";
  static final String IDS = "ids";
  static final String REFERENCES = "references";

  boolean isInOrder() {
    return orderedColumns > columns;
  }

  /** Returns a score that is higher the less sorting the plan leaves to do. */
  int orderScore() {
    return isInOrder() ? Integer.MAX_VALUE : orderedColumns;
  }

  boolean isWorseUseOfTheSameIndex(QueryPlan other) {
    return source.equals(other.source) && selectivity < other.selectivity;
  }

  List<ScanRange> all() {
    return Stream.concat(arrayRanges.stream(), ranges.stream()).toList();
  }

  /** Returns whether each resource appears in at most one of the ranges. */
  boolean listsEachOnce() {
    return ranges.size() <= 1
        || (ranges.stream().map(ScanRange::listing).distinct().count() == 1
            && !(ranges.get(0).listing() instanceof IndexEntryListing entries
                && entries.section() == IndexSection.ELEMENTS));
  }

  SortPositionLowerBound lowerBoundOf(byte[] tail) {
    SortPositionLowerBound start = orderedStart(tail);
    return new SortPositionLowerBound(directed(start.position()), start.isExact());
  }

  /** Returns this plan without the keys that certainly lie outside the query's start and end. */
  QueryPlan within(SortPositions bounds) {
    KeyRange tails = ScanRange.ANY_TAIL;
    boolean forward = direction == Snapshot.Direction.FORWARD;
    byte[] after = bounds.after();
    if (after != null) {
      SortPositionLowerBound start = orderedStart(directed(after));
      KeyRange group = ScanRange.startingWith(start.position());
      tails =
          forward
              ? new KeyRange(start.isExact() ? group.to() : group.from(), tails.to())
              : new KeyRange(tails.from(), start.isExact() ? group.from() : group.to());
    }
    byte[] through = bounds.through();
    if (through != null) {
      KeyRange group = ScanRange.startingWith(orderedStart(directed(through)).position());
      tails =
          tails.intersect(
              forward
                  ? new KeyRange(tails.from(), group.to())
                  : new KeyRange(group.from(), tails.to()));
    }
    KeyRange kept = tails;
    List<ScanRange> narrowed =
        ranges.stream()
            .map(each -> each.within(kept))
            .filter(each -> !each.tails().isEmpty())
            .toList();
    return new QueryPlan(
        source, narrowed, arrayRanges, columns, orderedColumns, direction, selectivity, isExact);
  }

  /** Says in a sentence for users what the plan reads. */
  String describe() {
    String what =
        switch (source) {
          case SCAN -> "Scanned the type with no index";
          case IDS -> "Used the built-in index of ids";
          case REFERENCES -> "Used the built-in index of references";
          default -> "Used the index " + source;
        };
    return what + (isInOrder() && arrayRanges.isEmpty() ? "." : ", and sorted the matches.");
  }

  /** Describes the plan for tests and logs, for example {@code order(status) x2, in order}. */
  @Override
  public String toString() {
    return source
        + (ranges.size() == 1 ? "" : " x" + ranges.size())
        + (arrayRanges.isEmpty() ? "" : " and arrays")
        + (isInOrder() ? ", in order" : orderedColumns > 0 ? ", ties sorted" : ", sorted")
        + (orderedColumns > 0 && direction == Snapshot.Direction.BACKWARD ? ", backward" : "")
        + (isExact ? "" : ", sifted");
  }

  /** Given a row's index key suffix or its ascending sort position, returns their common prefix. */
  private SortPositionLowerBound orderedStart(byte[] bytes) {
    int end = 0;
    for (int column = 0; column < orderedColumns; column++, end++) {
      int cut =
          column == columns ? bytes.length : Math.min(bytes.length, end + IndexEntries.VALUE_BYTES);
      while (end < cut && bytes[end] != 0) {
        end++;
      }
      if (end == cut) {
        return new SortPositionLowerBound(Arrays.copyOf(bytes, end), false);
      }
    }
    return new SortPositionLowerBound(Arrays.copyOf(bytes, end), isInOrder());
  }

  private byte[] directed(byte[] bytes) {
    return direction == Snapshot.Direction.FORWARD ? bytes : SortableBytes.inverted(bytes);
  }
}
