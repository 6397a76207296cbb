package dev.stagebatch.store.history;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.Effect;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.common.BytesOut;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.store.format.BytesIn;
import dev.stagebatch.store.index.IndexWriter;
import dev.stagebatch.store.index.LogThrottle;
import dev.stagebatch.store.layout.IdOrderedListing;
import dev.stagebatch.store.layout.ResourceRow;
import dev.stagebatch.store.layout.RowWriter;
import dev.stagebatch.store.layout.TaskQueue;
import dev.stagebatch.store.storage.EditBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One step of dropping a store's oldest commits. A commit becomes unreadable in the first step that
 * touches it, although clearing a large commit takes many steps.
 *
 * <p>A commit's time is <em>implausible</em> if it is in the future, or before the time of the
 * commit that was just dropped. Some clock was then wrong, so the commit's age is counted from a
 * later time at which it certainly existed. With commits dated Monday 10:00, next year, and Monday
 * 10:05, the second expires with the third. If no plausible commit follows soon, the store's expiry
 * task becomes a <em>checkpoint</em>, which records the current time and the store's version. When
 * a checkpoint is due, all commits up to its version are old enough to drop. A commit's stored time
 * never changes.
 */
public final class HistoryPruner {

  /** A difference between clocks of up to this much is not treated as a clock error. */
  public static final Duration CLOCK_TOLERANCE = Duration.ofMinutes(1);

  private static final Logger LOG = LoggerFactory.getLogger(HistoryPruner.class);
  private static final LogThrottle WRONG_CLOCKS = new LogThrottle();

  private final RowWriter rows;
  private final EditBuffer buffer;
  private final CommitLogReader commitLog;
  private final RowHistory rowHistory;
  private final IndexWriter indexWriter;
  private final Map<RowHistory.KeyAtVersion, ChangeRecord> pastRowsToDrop = new LinkedHashMap<>();
  private final List<byte[]> tombstoneKeys = new ArrayList<>();
  private final long now;
  private long latestDropped = Long.MIN_VALUE;
  private int pieces;

  private HistoryPruner(IndexWriter indexWriter, long now) {
    this.now = now;
    this.indexWriter = indexWriter;
    this.rows = indexWriter.rows();
    this.buffer = rows.buffer();
    this.commitLog = new CommitLogReader(rows);
    this.rowHistory = new RowHistory(rows);
  }

  /**
   * Drops some commits that are older than {@code history}, and returns whether more are due.
   *
   * @param tasks the store's expiry tasks that are due or dated in the future; this step replaces
   *     them
   */
  public static boolean step(
      IndexWriter indexWriter, List<TaskQueue.Task> tasks, long now, Duration history) {
    EditBuffer buffer = indexWriter.rows().buffer();
    tasks.forEach(task -> TaskQueue.remove(buffer, task));
    long cutoff = now - history.toMillis();
    HistoryPruner pruner = new HistoryPruner(indexWriter, now);
    Optional<TaskQueue.Task> next = pruner.dropCommits(tasks, cutoff);
    next.ifPresent(task -> TaskQueue.add(buffer, task, false));
    pruner.dropPastRows();
    return next.filter(task -> task.time() <= cutoff).isPresent();
  }

  /** Drops expired commits, and returns the next expiry task if any commits remain. */
  private Optional<TaskQueue.Task> dropCommits(List<TaskQueue.Task> tasks, long cutoff) {
    List<CommitRow> waiting = new ArrayList<>();
    for (CommitRow commit : commitLog.commits(rows.counters().oldestVersion(), rows.version())) {
      waiting.add(commit);
      Optional<TaskQueue.Task> checkpoint =
          tasks.stream()
              .filter(task -> task.time() <= cutoff && isCheckpointOf(commit, task))
              .findFirst();
      boolean hasPlausibleTime = isPlausible(commit.time());
      if (!hasPlausibleTime && checkpoint.isEmpty()) {
        warnOf(commit);
        if (rows.thresholds().isReached(Threshold.EXPIRY_STEP_PIECES, waiting.size())) {
          break;
        }
      } else if (hasPlausibleTime && commit.time() > cutoff) {
        return Optional.of(commitLog.expiryTask(commit.time()));
      } else if (waiting.stream().allMatch(this::drop)) {
        waiting.clear();
        latestDropped = hasPlausibleTime ? Math.max(latestDropped, commit.time()) : latestDropped;
      } else { // Out of budget. Date the next task at the cutoff: older ones are seldom polled.
        return Optional.of(
            checkpoint
                .map(due -> checkpoint(cutoff, due.subject()))
                .orElse(commitLog.expiryTask(cutoff)));
      }
    }
    return waiting.isEmpty()
        ? Optional.empty()
        : Optional.of(checkpoint(now, new BytesOut().int64(rows.version()).toArray()));
  }

  private TaskQueue.Task checkpoint(long time, byte[] version) {
    return new TaskQueue.Task(TaskQueue.Queue.HISTORY, time, rows.store(), version);
  }

  private boolean isCheckpointOf(CommitRow commit, TaskQueue.Task task) {
    return task.subject().length > 0
        && isPlausible(task.time())
        && commit.version() <= new BytesIn(task.subject()).int64();
  }

  private boolean isPlausible(long time) {
    long tolerance = CLOCK_TOLERANCE.toMillis();
    return time - tolerance <= now && time + tolerance >= latestDropped;
  }

  private void warnOf(CommitRow commit) {
    if (WRONG_CLOCKS.isDue(rows.store())) {
      LOG.warn(
          "Version {} of store {} is dated {}, which is in the future or before an earlier version. Check the servers' clocks. The version is kept until it is surely old enough to expire.",
          commit.version(),
          rows.store(),
          commit.header().time());
    }
  }

  private boolean drop(CommitRow commit) {
    for (CommitLogReader.Piece piece : commitLog.pieces(commit)) {
      if (rows.thresholds().isReached(Threshold.EXPIRY_STEP_PIECES, pieces++)
          || rows.thresholds().isReached(Threshold.EXPIRY_STEP_ROWS, pastRowsToDrop.size())) {
        return false;
      }
      expire(commit);
      for (ChangeRecord change : piece.changes()) {
        if (change.effect() != Effect.CREATED) {
          pastRowsToDrop.put(new RowHistory.KeyAtVersion(change.key(), commit.version()), change);
        }
      }
      buffer.delete(piece.key());
    }
    buffer.delete(commitLog.key(commit.version()));
    return true;
  }

  /**
   * Raises the oldest readable version to this commit. A follower never reads its own commits, so
   * if it made this one and has processed all earlier ones, its saved position moves past it.
   */
  private void expire(CommitRow commit) {
    long oldest = rows.counters().oldestVersion();
    String follower = commit.header().follower();
    if (follower != null
        && FollowerPositions.position(rows, follower)
            .filter(at -> at >= oldest && at < commit.version())
            .isPresent()) {
      FollowerPositions.move(rows, follower, commit.version());
    }
    rows.set(rows.counters().withOldestVersion(commit.version(), commit.time()));
  }

  private void dropPastRows() {
    for (List<RowHistory.KeyAtVersion> chunk : rows.chunks(List.copyOf(pastRowsToDrop.keySet()))) {
      Map<RowHistory.KeyAtVersion, ResourceRow> stored = rowHistory.replacedAt(chunk);
      chunk.forEach(
          at -> drop(at, requireNonNull(stored.get(at)), requireNonNull(pastRowsToDrop.get(at))));
    }
    dropTombstones();
  }

  private void drop(RowHistory.KeyAtVersion at, ResourceRow row, ChangeRecord change) {
    for (ResourceKey target : change.dropsLinks() ? row.refs() : List.<ResourceKey>of()) {
      dropTombstone(IdOrderedListing.tombstoneKey(rows.store(), target, at.key()));
    }
    if (change.effect() == Effect.DELETED) {
      dropTombstone(IdOrderedListing.tombstoneKey(rows.store(), null, at.key()));
    }
    indexWriter.forEachRemovalKey(row, this::dropTombstone);
    row.deleteWhatIsLarge(buffer, rows.store());
    buffer.delete(rowHistory.key(at));
  }

  private void dropTombstone(byte[] key) {
    tombstoneKeys.add(key);
    if (rows.thresholds().isReached(Threshold.CHUNK_ROWS, tombstoneKeys.size())) {
      dropTombstones();
    }
  }

  /** Deletes {@link #tombstoneKeys}, except tombstones that an unexpired commit has rewritten. */
  private void dropTombstones() {
    List<byte @Nullable []> stored = buffer.get(tombstoneKeys);
    for (int i = 0; i < tombstoneKeys.size(); i++) {
      if (stored.get(i) != null
          && TombstoneFinder.versionOf(stored.get(i)) <= rows.counters().oldestVersion()) {
        buffer.delete(tombstoneKeys.get(i));
      }
    }
    tombstoneKeys.clear();
  }
}
