package dev.stagebatch.store.staging;

import dev.stagebatch.internal.common.BackgroundTask;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.store.rules.DraftConflictDetector;
import dev.stagebatch.store.storage.Draft;
import dev.stagebatch.store.storage.Edit;
import dev.stagebatch.store.storage.KeyRange;
import dev.stagebatch.store.storage.KeyValue;
import dev.stagebatch.store.storage.Snapshot;
import dev.stagebatch.store.storage.Snapshot.Direction;
import dev.stagebatch.store.storage.StorageWriter;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Writes a draft in the background, one list of edits at a time, while the next is being made. A
 * draft cannot be read before its commit, so this writer refuses every read.
 */
final class DraftWriter implements StorageWriter, AutoCloseable {

  private final Draft draft;
  private final Thresholds thresholds;
  private BackgroundTask<?> writing = BackgroundTask.NONE;
  private long lastLookNanos = System.nanoTime();

  DraftWriter(Draft draft, Thresholds thresholds) {
    this.thresholds = thresholds;
    this.draft = draft;
  }

  /** A writer that waits for the draft holds the store's lock, and so holds up all the others. */
  static void giveWay(Draft draft) {
    if (draft.holdsUpAWriter()) {
      throw new DraftConflictDetector.CollisionException("another batch writes what it does");
    }
  }

  /** Returns the snapshot, such that a long read of it keeps the draft alive. */
  Snapshot keptAliveBy(Snapshot snapshot) {
    return new Snapshot() {
      @Override
      public List<byte @Nullable []> get(List<byte[]> keys) {
        return snapshot.get(keys);
      }

      @Override
      public boolean scan(
          List<KeyRange> spans, Direction direction, int limit, Predicate<KeyValue> visitor) {
        return snapshot.scan(
            spans,
            direction,
            limit,
            entry -> {
              keepAlive();
              return visitor.test(entry);
            });
      }

      @Override
      public void keepAlive() {
        DraftWriter.this.keepAlive();
      }
    };
  }

  @Override
  public List<byte @Nullable []> get(List<byte[]> keys) {
    throw unreadable();
  }

  @Override
  public boolean scan(
      List<KeyRange> spans, Direction direction, int limit, Predicate<KeyValue> visitor) {
    throw unreadable();
  }

  @Override
  public void write(List<Edit> edits) {
    await();
    giveWay(draft);
    writing = BackgroundTask.run("stagebatch-draft", () -> draft.write(edits));
  }

  @Override
  public void keepAlive() {
    if (thresholds.hasElapsed(Threshold.DRAFT_LOOK_MILLIS, lastLookNanos) && writing.isDone()) {
      await();
      giveWay(draft);
      lastLookNanos = System.nanoTime();
    }
  }

  void clear() {
    await();
    draft.clear();
  }

  /** Returns once the draft has all the edits. */
  @Override
  public void close() {
    await();
  }

  private static IllegalStateException unreadable() {
    return new IllegalStateException("A draft cannot be read. Read the snapshot that it rests on.");
  }

  private void await() {
    BackgroundTask<?> last = writing;
    writing = BackgroundTask.NONE;
    last.join();
  }
}
