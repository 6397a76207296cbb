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
 * Writes one list of edits to a {@link Draft} in the background, while the caller prepares the next
 * list. A draft cannot be read before its commit, so this writer refuses every read.
 */
final class BackgroundDraftWriter implements StorageWriter, AutoCloseable {

  private final Draft draft;
  private final Thresholds thresholds;
  private BackgroundTask<?> writing = BackgroundTask.NONE;
  private long lastCheckNanos = System.nanoTime();

  BackgroundDraftWriter(Draft draft, Thresholds thresholds) {
    this.thresholds = thresholds;
    this.draft = draft;
  }

  /**
   * Throws a conflict if another transaction is blocked on a key that the {@link Draft} has edited.
   * That transaction holds the store's lock, so the draft could never commit.
   */
  static void failIfBlockingAWriter(Draft draft) {
    if (draft.isBlockingAWriter()) {
      throw new DraftConflictDetector.DraftConflictException("another batch writes what it does");
    }
  }

  /** Wraps the snapshot so that long reads keep the {@link Draft}'s database session alive. */
  Snapshot keptAliveBy(Snapshot snapshot) {
    return new Snapshot() {
      @Override
      public List<byte @Nullable []> get(List<byte[]> keys) {
        return snapshot.get(keys);
      }

      @Override
      public boolean scan(
          List<KeyRange> ranges, Direction direction, int limit, Predicate<KeyValue> visitor) {
        return snapshot.scan(
            ranges,
            direction,
            limit,
            entry -> {
              keepAlive();
              return visitor.test(entry);
            });
      }

      @Override
      public void keepAlive() {
        BackgroundDraftWriter.this.keepAlive();
      }
    };
  }

  @Override
  public List<byte @Nullable []> get(List<byte[]> keys) {
    throw unreadable();
  }

  @Override
  public boolean scan(
      List<KeyRange> ranges, Direction direction, int limit, Predicate<KeyValue> visitor) {
    throw unreadable();
  }

  @Override
  public void write(List<Edit> edits) {
    await();
    failIfBlockingAWriter(draft);
    writing = BackgroundTask.run("stagebatch-draft", () -> draft.write(edits));
  }

  @Override
  public void keepAlive() {
    if (thresholds.hasElapsed(Threshold.DRAFT_BLOCKING_CHECK_MILLIS, lastCheckNanos)
        && writing.isDone()) {
      await();
      failIfBlockingAWriter(draft);
      lastCheckNanos = System.nanoTime();
    }
  }

  void clear() {
    await();
    draft.clear();
  }

  /** Waits until all edits have been written to the {@link Draft}. */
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
