package dev.stagebatch.store.layout;

import dev.stagebatch.internal.common.BytesOut;
import dev.stagebatch.store.format.BytesIn;
import dev.stagebatch.store.keys.Table;
import org.jspecify.annotations.Nullable;

/**
 * The counters of a store, which are kept in a single entry.
 *
 * @param version the current version, raised by each batch that changes something
 * @param oldestVersion the oldest readable version; all later commits are in the history
 * @param forgottenUntil outcomes of batch ids generated up to this time may have been forgotten
 * @param oldestTime when the oldest readable version was committed, or {@link #UNKNOWN_TIME}
 */
public record StoreCounters(
    long version, long oldestVersion, long forgottenUntil, long oldestTime) {

  /** Stands for the time of a version that an earlier format, or a repair, has made the oldest. */
  public static final long UNKNOWN_TIME = Long.MIN_VALUE;

  public static final StoreCounters EMPTY = new StoreCounters(0, 0, 0);

  public StoreCounters(long version, long oldestVersion, long forgottenUntil) {
    this(version, oldestVersion, forgottenUntil, UNKNOWN_TIME);
  }

  public StoreCounters withVersion(long newVersion) {
    return new StoreCounters(newVersion, oldestVersion, forgottenUntil, oldestTime);
  }

  public StoreCounters withOldestVersion(long oldest, long time) {
    return new StoreCounters(version, oldest, forgottenUntil, time);
  }

  public StoreCounters forgetting(long idTime) {
    return new StoreCounters(version, oldestVersion, Math.max(forgottenUntil, idTime), oldestTime);
  }

  public static byte[] key(String store) {
    return Table.STATE.key(store).toArray();
  }

  public static StoreCounters of(byte @Nullable [] stored) {
    if (stored == null) {
      return EMPTY;
    }
    BytesIn in = new BytesIn(stored);
    return new StoreCounters(
        in.int64(), in.int64(), in.int64(), in.hasMore() ? in.int64() : UNKNOWN_TIME);
  }

  byte[] toBytes() {
    BytesOut out = new BytesOut(32).int64(version).int64(oldestVersion).int64(forgottenUntil);
    return (oldestTime == UNKNOWN_TIME ? out : out.int64(oldestTime)).toArray();
  }
}
