package dev.stagebatch.store.query;

import dev.stagebatch.store.layout.Row;
import org.jspecify.annotations.Nullable;

/**
 * A resource that may be in a range.
 *
 * @param row null if it was not listed here at the version that is read
 */
record Candidate(Floor floor, @Nullable Row row) {
  boolean isOfArrays() {
    return floor.equals(Floor.UNKNOWN);
  }
}
