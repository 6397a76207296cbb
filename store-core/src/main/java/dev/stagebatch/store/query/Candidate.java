package dev.stagebatch.store.query;

import dev.stagebatch.store.layout.ResourceRow;
import org.jspecify.annotations.Nullable;

/**
 * A resource that may be in a range.
 *
 * @param row null if it was not listed here at the version that is read
 */
record Candidate(PositionLowerBound floor, @Nullable ResourceRow row) {
  boolean isOfArrays() {
    return floor.equals(PositionLowerBound.UNKNOWN);
  }
}
