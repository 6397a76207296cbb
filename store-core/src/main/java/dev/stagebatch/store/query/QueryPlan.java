package dev.stagebatch.store.query;

import dev.stagebatch.internal.field.SortableBytes;
import dev.stagebatch.internal.query.SortPositions;
import dev.stagebatch.store.index.IndexEntries;
import dev.stagebatch.store.storage.KeyRange;
import dev.stagebatch.store.storage.Snapshot;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/**
 * One way to meet every resource of a range, among others that are then sifted out.
 *
 * @param via an index's name, or one of the constants here
 * @param arrays where the resources are that an index cannot place; they come in no order
 * @param columns how many values a tail has before its id
 * @param ordered how many of those, and then the id, agree with the range's order
 * @param strength how much it is likely to leave out: 0 for nothing
 * @param isExact whether its stretches hold only what meets the range's conditions
 */
public record QueryPlan(
    String via,
    List<ScanRange> stretches,
    List<ScanRange> arrays,
    int columns,
    int ordered,
    Snapshot.Direction direction,
    int strength,
    boolean isExact) {
  static final String SCAN = "scan";
  static final String IDS = "ids";
  static final String REFERENCES = "references";

  boolean isInOrder() {
    return ordered > columns;
  }

  /** The higher this is, the less is left to sort. */
  int orderliness() {
    return isInOrder() ? Integer.MAX_VALUE : ordered;
  }

  List<ScanRange> all() {
    return Stream.concat(arrays.stream(), stretches.stream()).toList();
  }

  /** Tells whether no resource can be in two stretches. */
  boolean listsEachOnce() {
    return stretches.stream().map(ScanRange::listing).distinct().count() <= 1;
  }

  PositionLowerBound floorOf(byte[] tail) {
    PositionLowerBound start = orderedStart(tail);
    return new PositionLowerBound(directed(start.position()), start.isExact());
  }

  /** Leaves out what lies beyond the bounds for certain. */
  QueryPlan within(SortPositions bounds) {
    KeyRange tails = ScanRange.ANY_TAIL;
    boolean forward = direction == Snapshot.Direction.FORWARD;
    byte[] after = bounds.after();
    if (after != null) {
      PositionLowerBound start = orderedStart(directed(after));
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
          tails.and(
              forward
                  ? new KeyRange(tails.from(), group.to())
                  : new KeyRange(group.from(), tails.to()));
    }
    KeyRange kept = tails;
    List<ScanRange> left =
        stretches.stream()
            .map(each -> each.within(kept))
            .filter(each -> !each.tails().isEmpty())
            .toList();
    return new QueryPlan(via, left, arrays, columns, ordered, direction, strength, isExact);
  }

  /** Says what tests and the log need to know, such as {@code order(status) x2, in order}. */
  @Override
  public String toString() {
    return via
        + (stretches.size() == 1 ? "" : " x" + stretches.size())
        + (arrays.isEmpty() ? "" : " and arrays")
        + (isInOrder() ? ", in order" : ordered > 0 ? ", ties sorted" : ", sorted")
        + (ordered > 0 && direction == Snapshot.Direction.BACKWARD ? ", backward" : "")
        + (isExact ? "" : ", sifted");
  }

  /** Returns as much as a tail has in common with its ascending position. It takes either. */
  private PositionLowerBound orderedStart(byte[] bytes) {
    int end = 0;
    for (int column = 0; column < ordered; column++, end++) {
      int cut =
          column == columns ? bytes.length : Math.min(bytes.length, end + IndexEntries.VALUE_BYTES);
      while (end < cut && bytes[end] != 0) {
        end++;
      }
      if (end == cut) {
        return new PositionLowerBound(Arrays.copyOf(bytes, end), false);
      }
    }
    return new PositionLowerBound(Arrays.copyOf(bytes, end), isInOrder());
  }

  private byte[] directed(byte[] bytes) {
    return direction == Snapshot.Direction.FORWARD ? bytes : SortableBytes.inverted(bytes);
  }
}
