package dev.stagebatch.store.history;

import dev.stagebatch.internal.common.BytesOut;
import dev.stagebatch.internal.feed.CommitPage;
import dev.stagebatch.store.format.BytesIn;
import dev.stagebatch.store.keys.Table;
import dev.stagebatch.store.layout.RowReader;
import dev.stagebatch.store.layout.RowWriter;
import dev.stagebatch.store.layout.StoreCounters;
import dev.stagebatch.store.storage.Storage;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Stores the version up to which each follower, a named reader of commits, has processed them. */
public final class FollowerPositions {
  private FollowerPositions() {}

  public static byte[] key(String store, String name) {
    return Table.FOLLOWER.key(store).text(name).toArray();
  }

  public static Optional<Long> position(RowReader rows, String name) {
    return positionOf(rows.snapshot().get(key(rows.store(), name)));
  }

  public static void move(RowWriter rows, String name, long position) {
    rows.buffer().put(key(rows.store(), name), new BytesOut(Long.BYTES).int64(position).toArray());
  }

  /** Forgets the follower's position, and returns whether it had one. */
  public static boolean drop(RowWriter rows, String name) {
    boolean exists = position(rows, name).isPresent();
    rows.buffer().delete(key(rows.store(), name));
    return exists;
  }

  /** Returns the follower's position. A new follower is first placed at the current version. */
  public static long start(RowWriter rows, String name) {
    long position = position(rows, name).orElse(rows.version());
    move(rows, name, position);
    return position;
  }

  /**
   * Returns whether the store's version or the follower's position has changed since the given page
   * of commits was read. The check takes one round trip.
   */
  public static boolean hasNews(Storage storage, String store, String name, CommitPage page) {
    List<byte @Nullable []> values =
        storage.get(List.of(StoreCounters.key(store), key(store, name)));
    return StoreCounters.of(values.get(0)).version() != page.version()
        || !positionOf(values.get(1)).equals(Optional.of(page.after()));
  }

  private static Optional<Long> positionOf(byte @Nullable [] stored) {
    return Optional.ofNullable(stored).map(bytes -> new BytesIn(bytes).int64());
  }
}
