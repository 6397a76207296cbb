package dev.stagebatch.store.query;

import dev.stagebatch.store.layout.ResourceRow;
import org.jspecify.annotations.Nullable;

/**
 * A resource that a plan has found, and that has yet to be tested against the query.
 *
 * @param row null if the resource did not have this entry at the version that is being read
 */
record Candidate(SortPositionLowerBound lowerBound, @Nullable ResourceRow row) {
  boolean isFromArrayRange() {
    return lowerBound.equals(SortPositionLowerBound.UNKNOWN);
  }
}
