package dev.stagebatch.store.history;

import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.store.layout.RowReader;
import dev.stagebatch.store.layout.StoreCounters;
import java.time.Instant;
import java.util.List;
import java.util.OptionalLong;

/**
 * Finds the last version that was committed at or before a time.
 *
 * <p>Commit times ascend only roughly, since nodes' clocks differ and a clock can jump. So a binary
 * search only finds where the commits become clearly later than the time, and a backward scan from
 * there gives the answer. Each probe reads a run of commits, so that a few with a wrong date cannot
 * send the search the wrong way.
 */
public final class VersionAtTime {

  private static final int COMMITS_PER_PROBE = 250;

  private final RowReader rows;
  private final CommitLogReader commitLog;
  private final Instant time;

  private VersionAtTime(RowReader rows, Instant time) {
    this.rows = rows;
    this.commitLog = new CommitLogReader(rows);
    this.time = time;
  }

  /**
   * Returns the version, or throws if it may be older than the history.
   *
   * @param nodeStart when this node started. A version of {@link StoreCounters#UNKNOWN_TIME} is
   *     older, since an upgrade and a repair both end before a node starts.
   */
  public static long find(RowReader rows, Instant time, long nodeStart) {
    VersionAtTime search = new VersionAtTime(rows, time);
    return search
        .lastAtOrBefore(search.firstClearlyLater())
        .orElseGet(() -> search.oldest(nodeStart));
  }

  private long firstClearlyLater() {
    long low = rows.counters().oldestVersion() + 1;
    long high = rows.version();
    while (low <= high) {
      long middle = low + (high - low) / 2;
      List<CommitRow> run = commitLog.first(middle, COMMITS_PER_PROBE);
      if (run.stream().allMatch(this::isClearlyLater)) {
        high = middle - 1;
      } else {
        low = run.get(run.size() - 1).version() + 1;
      }
    }
    return low;
  }

  private boolean isClearlyLater(CommitRow commit) {
    return commit.header().time().minus(HistoryPruner.CLOCK_TOLERANCE).isAfter(time);
  }

  private OptionalLong lastAtOrBefore(long end) {
    return commitLog.lastBetween(
        rows.counters().oldestVersion() + 1, end, commit -> !commit.header().time().isAfter(time));
  }

  private long oldest(long nodeStart) {
    StoreCounters counters = rows.counters();
    long since =
        counters.oldestTime() == StoreCounters.UNKNOWN_TIME ? nodeStart : counters.oldestTime();
    if (counters.oldestVersion() > 0 && time.isBefore(Instant.ofEpochMilli(since))) {
      throw ProblemException.historyExpired(
          "The history does not reach back to %s: it begins at %s, with version %s. \"serve --history\" sets for how long it is kept."
              .formatted(time, Instant.ofEpochMilli(since), counters.oldestVersion()),
          counters.oldestVersion());
    }
    return counters.oldestVersion();
  }
}
