package dev.stagebatch.store.query;

import dev.stagebatch.store.layout.ResourceRow;
import org.jspecify.annotations.Nullable;

/**
 * A resource that a {@link QueryPlan} has found, and that has yet to be tested against the query.
 *
 * @param row null if the scanned index entry did not exist at the store version being read
 */
record Candidate(SortPositionLowerBound lowerBound, @Nullable ResourceRow row) {
  boolean isFromArrayRange() {
    return lowerBound.equals(SortPositionLowerBound.UNKNOWN);
  }
}
