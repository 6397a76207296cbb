package dev.stagebatch.store.history;

import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.internal.feed.FollowerStatus;
import dev.stagebatch.store.keys.ChunkedReads;
import dev.stagebatch.store.keys.Table;
import dev.stagebatch.store.layout.RowReader;
import dev.stagebatch.store.storage.Snapshot;
import java.util.List;
import java.util.stream.Stream;

/** Measures how far followers are behind, for an operator. */
public final class FollowerBacklogs {
  private FollowerBacklogs() {}

  /** Streams the status of the store's followers whose names come after the given one. */
  public static Stream<FollowerStatus> of(RowReader rows, String after, long nowMillis) {
    return ChunkedReads.names(rows.snapshot(), () -> Table.FOLLOWER.key(rows.store()), after)
        .map(name -> statusOf(rows, name, nowMillis));
  }

  /** Returns the status of the followers of all stores in the database. */
  public static List<FollowerStatus> ofAllStores(
      Snapshot snapshot, Thresholds thresholds, long nowMillis) {
    return ChunkedReads.names(snapshot, Table.FOLLOWER::key, "")
        .flatMap(store -> of(new RowReader(snapshot, store, thresholds), "", nowMillis))
        .toList();
  }

  private static FollowerStatus statusOf(RowReader rows, String name, long nowMillis) {
    long position = FollowerPositions.position(rows, name).orElseThrow();
    long backlog = 0;
    long lagMillis = 0;
    long scanned = 0;
    boolean more = false;
    for (CommitRow commit : new CommitLogReader(rows).commits(position + 1, rows.version())) {
      if (!name.equals(commit.header().follower()) && backlog++ == 0) {
        lagMillis = Math.max(0, nowMillis - commit.header().time().toEpochMilli());
      }
      if (rows.thresholds().isReached(Threshold.PAGE_SCANNED_COMMITS, ++scanned)) {
        more = commit.version() < rows.version();
        break;
      }
    }
    boolean expired = position < rows.counters().oldestVersion();
    return new FollowerStatus(name, position, backlog, more, lagMillis, expired);
  }
}
