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
public record StoreState(long version, long oldestVersion, long forgottenUntil) {
  public static final StoreState EMPTY = new StoreState(0, 0, 0);

  public StoreState withVersion(long newVersion) {
    return new StoreState(newVersion, oldestVersion, forgottenUntil);
  }

  public StoreState withOldestVersion(long oldest) {
    return new StoreState(version, oldest, forgottenUntil);
  }

  public StoreState forgetting(long idTime) {
    return new StoreState(version, oldestVersion, Math.max(forgottenUntil, idTime));
  }

  public static byte[] key(String store) {
    return Table.STATE.key(store).toArray();
  }

  public static StoreState of(byte @Nullable [] stored) {
    if (stored == null) {
      return EMPTY;
    }
    BytesIn in = new BytesIn(stored);
    return new StoreState(in.int64(), in.int64(), in.int64());
  }

  byte[] toBytes() {
    return new BytesOut(24).int64(version).int64(oldestVersion).int64(forgottenUntil).toArray();
  }
}
