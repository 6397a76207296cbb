package dev.stagebatch.store.history;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.Effect;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.common.BytesOut;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.store.format.BytesIn;
import dev.stagebatch.store.index.IndexWriter;
import dev.stagebatch.store.index.LogThrottle;
import dev.stagebatch.store.layout.IdListing;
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
 * One step of dropping a store's oldest commits. A commit stops being readable in the first step
 * that touches it, and a large one is then cleared over many.
 *
 * <p>A commit's time is <em>implausible</em> if it lies in the future, or before that of the commit
 * that has just been dropped. Some clock was or is wrong, but there is no telling which, so such a
 * commit goes by a later time at which it surely existed. With commits at Monday 10:00, next year,
 * and Monday 10:05, the second expires with the third. If no plausible commit follows soon, the
 * store's task on the agenda becomes a <em>checkpoint</em>: the time now, with the store's version
 * as its subject. When that falls due, all commits up to that version are old enough. No commit's
 * time is ever changed.
 */
public final class HistoryPruner {

  /** Clocks that differ by no more than this count as right. */
  public static final Duration CLOCK_TOLERANCE = Duration.ofMinutes(1);

  private static final Logger LOG = LoggerFactory.getLogger(HistoryPruner.class);
  private static final LogThrottle WRONG_CLOCKS = new LogThrottle();

  private final RowWriter rows;
  private final EditBuffer buffer;
  private final CommitLog feed;
  private final RowHistory past;
  private final IndexWriter catalog;
  private final Map<RowHistory.At, ChangeRecord> ended = new LinkedHashMap<>();
  private final List<byte[]> notes = new ArrayList<>();
  private final long now;
  private long latestDropped = Long.MIN_VALUE;
  private int pieces;

  private HistoryPruner(IndexWriter catalog, long now) {
    this.now = now;
    this.catalog = catalog;
    this.rows = catalog.rows();
    this.buffer = rows.buffer();
    this.feed = new CommitLog(rows);
    this.past = new RowHistory(rows);
  }

  /**
   * Drops some of the commits that are older than the history, and returns whether more are left.
   *
   * @param tasks the store's tasks that are due or lie in the future, which this replaces
   */
  public static boolean step(
      IndexWriter catalog, List<TaskQueue.Task> tasks, long now, Duration history) {
    EditBuffer buffer = catalog.rows().buffer();
    tasks.forEach(task -> TaskQueue.remove(buffer, task));
    long cutoff = now - history.toMillis();
    HistoryPruner expiry = new HistoryPruner(catalog, now);
    Optional<TaskQueue.Task> next = expiry.dropCommits(tasks, cutoff);
    next.ifPresent(task -> TaskQueue.add(buffer, task, false));
    expiry.dropEndedRows();
    return next.filter(task -> task.time() <= cutoff).isPresent();
  }

  /** Returns the task for the commits that are left. */
  private Optional<TaskQueue.Task> dropCommits(List<TaskQueue.Task> tasks, long cutoff) {
    List<CommitRow> waiting = new ArrayList<>();
    for (CommitRow commit : feed.commits(rows.state().oldestVersion(), rows.version())) {
      waiting.add(commit);
      Optional<TaskQueue.Task> checkpoint =
          tasks.stream()
              .filter(task -> task.time() <= cutoff && isCheckpointOf(commit, task))
              .findFirst();
      boolean isDated = isPlausible(commit.time());
      if (!isDated && checkpoint.isEmpty()) {
        warnOf(commit);
        if (rows.thresholds().isReached(Threshold.EXPIRY_STEP_PIECES, waiting.size())) {
          break;
        }
      } else if (isDated && commit.time() > cutoff) {
        return Optional.of(feed.expiry(commit.time()));
      } else if (waiting.stream().allMatch(this::drop)) {
        waiting.clear();
        latestDropped = isDated ? Math.max(latestDropped, commit.time()) : latestDropped;
      } else { // at the cutoff, since the scheduler seldom looks further back
        return Optional.of(
            checkpoint.map(due -> checkpoint(cutoff, due.subject())).orElse(feed.expiry(cutoff)));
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
    for (CommitLog.Piece piece : feed.pieces(commit)) {
      if (rows.thresholds().isReached(Threshold.EXPIRY_STEP_PIECES, pieces++)
          || rows.thresholds().isReached(Threshold.EXPIRY_STEP_ROWS, ended.size())) {
        return false;
      }
      expire(commit);
      for (ChangeRecord change : piece.changes()) {
        if (change.effect() != Effect.CREATED) {
          ended.put(new RowHistory.At(change.key(), commit.version()), change);
        }
      }
      buffer.delete(piece.key());
    }
    buffer.delete(feed.key(commit.version()));
    return true;
  }

  /** A follower misses nothing if its own commit is the next to go, so it is moved past that. */
  private void expire(CommitRow commit) {
    long oldest = rows.state().oldestVersion();
    String follower = commit.follower();
    if (follower != null
        && FollowerPositions.position(rows, follower)
            .filter(at -> at >= oldest && at < commit.version())
            .isPresent()) {
      FollowerPositions.move(rows, follower, commit.version());
    }
    rows.set(rows.state().withOldestVersion(commit.version()));
  }

  private void dropEndedRows() {
    for (List<RowHistory.At> chunk : rows.chunks(List.copyOf(ended.keySet()))) {
      Map<RowHistory.At, ResourceRow> stored = past.endedBy(chunk);
      chunk.forEach(at -> drop(at, requireNonNull(stored.get(at)), requireNonNull(ended.get(at))));
    }
    dropNotes();
  }

  private void drop(RowHistory.At at, ResourceRow row, ChangeRecord change) {
    for (ResourceKey target : change.dropsLinks() ? row.refs() : List.<ResourceKey>of()) {
      dropNote(IdListing.removalKey(rows.store(), target, at.key()));
    }
    if (change.effect() == Effect.DELETED) {
      dropNote(IdListing.removalKey(rows.store(), null, at.key()));
    }
    catalog.forEachRemovalKey(row, this::dropNote);
    row.deleteWhatIsLarge(buffer, rows.store());
    buffer.delete(past.key(at));
  }

  private void dropNote(byte[] key) {
    notes.add(key);
    if (rows.thresholds().isReached(Threshold.CHUNK_ROWS, notes.size())) {
      dropNotes();
    }
  }

  /** A note stays if a later commit has removed the same thing again. */
  private void dropNotes() {
    List<byte @Nullable []> stored = buffer.get(notes);
    for (int i = 0; i < notes.size(); i++) {
      if (stored.get(i) != null
          && Tombstones.versionOf(stored.get(i)) <= rows.state().oldestVersion()) {
        buffer.delete(notes.get(i));
      }
    }
    notes.clear();
  }
}
