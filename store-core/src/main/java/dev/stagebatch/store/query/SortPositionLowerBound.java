package dev.stagebatch.store.query;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * A lower bound on a row's sort position, taken from its index key before the value is loaded. No
 * later candidate lies below the bound either.
 *
 * @param isExact whether the bound is the row's whole position, and not just a prefix
 */
@SuppressWarnings("ArrayRecordComponent") // compared by its bytes
record SortPositionLowerBound(byte[] position, boolean isExact) {
  static final SortPositionLowerBound UNKNOWN = new SortPositionLowerBound(new byte[0], false);

  /** Returns a sort position for a page break between this row and the next, or null if unknown. */
  byte @Nullable [] boundBefore(SortPositionLowerBound next) {
    return Arrays.equals(position, next.position)
        ? null
        : isExact ? position : next.isExact ? null : next.position;
  }
}
