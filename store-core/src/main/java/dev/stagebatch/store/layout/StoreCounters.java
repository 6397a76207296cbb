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
 */
public record StoreCounters(long version, long oldestVersion, long forgottenUntil) {
  public static final StoreCounters EMPTY = new StoreCounters(0, 0, 0);

  public StoreCounters withVersion(long newVersion) {
    return new StoreCounters(newVersion, oldestVersion, forgottenUntil);
  }

  public StoreCounters withOldestVersion(long oldest) {
    return new StoreCounters(version, oldest, forgottenUntil);
  }

  public StoreCounters forgetting(long idTime) {
    return new StoreCounters(version, oldestVersion, Math.max(forgottenUntil, idTime));
  }

  public static byte[] key(String store) {
    return Table.STATE.key(store).toArray();
  }

  public static StoreCounters of(byte @Nullable [] stored) {
    if (stored == null) {
      return EMPTY;
    }
    BytesIn in = new BytesIn(stored);
    return new StoreCounters(in.int64(), in.int64(), in.int64());
  }

  byte[] toBytes() {
    return new BytesOut(24).int64(version).int64(oldestVersion).int64(forgottenUntil).toArray();
  }
}
