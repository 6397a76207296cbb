package dev.stagebatch.store.query;

import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * What a walk knows of a resource's position before it has looked at the value. Neither that
 * resource nor a later one lies below it.
 *
 * @param isExact whether it is the whole position, and not just its start
 */
@SuppressWarnings("ArrayRecordComponent") // compared by its bytes
record PositionLowerBound(byte[] position, boolean isExact) {
  static final PositionLowerBound UNKNOWN = new PositionLowerBound(new byte[0], false);

  /** Returns a position that parts all up to this from all from the next on, if one is known. */
  byte @Nullable [] boundBefore(PositionLowerBound next) {
    return Arrays.equals(position, next.position)
        ? null
        : isExact ? position : next.isExact ? null : next.position;
  }
}
