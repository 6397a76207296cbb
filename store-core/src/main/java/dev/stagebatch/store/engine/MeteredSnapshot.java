package dev.stagebatch.store.engine;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.internal.protocol.ProblemCode;
import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.store.keys.Table;
import dev.stagebatch.store.storage.KeyRange;
import dev.stagebatch.store.storage.KeyValue;
import dev.stagebatch.store.storage.Snapshot;
import dev.stagebatch.store.storage.Snapshot.Direction;
import dev.stagebatch.store.storage.Storage;
import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Notices as a read grows, and has it take {@link ReadPermit} only then. So a small one waits for
 * no other. A long one goes on only while its caller is there.
 */
final class MeteredSnapshot implements Snapshot {
  private static final int BYTES_PER_ENTRY = 1000;

  /** Counting an entry takes far less time than examining its row. */
  private static final int BYTES_PER_COUNTED_ENTRY = 100;

  private static final long BYTES_PER_LOOK = 4L * Limits.MIB;
  private static final KeyRange LARGE = Table.LARGE.span();

  private final Snapshot snapshot;
  private final Caller caller;
  private final Thresholds thresholds;
  private long spent;
  private long nextLook;

  private MeteredSnapshot(Snapshot snapshot, Caller caller, Thresholds thresholds) {
    this.thresholds = thresholds;
    this.snapshot = snapshot;
    this.caller = caller;
  }

  /** Runs the work. If it has to queue, it does so without a snapshot, and then starts again. */
  static <R> R read(
      Storage storage, Caller caller, Thresholds thresholds, Function<Snapshot, R> work) {
    while (true) {
      try {
        return storage.read(
            snapshot -> work.apply(new MeteredSnapshot(snapshot, caller, thresholds)));
      } catch (MustQueueException e) {
        caller.await(e.room);
      }
    }
  }

  @Override
  public List<byte @Nullable []> get(List<byte[]> keys) {
    boolean isLarge = keys.size() == 1 && LARGE.contains(keys.get(0));
    spend(
        isLarge
            ? Math.max(0, thresholds.get(Threshold.SMALL_READ_BYTES) - spent)
            : (long) keys.size() * BYTES_PER_ENTRY);
    List<byte @Nullable []> values = snapshot.get(keys);
    spent += isLarge ? requireNonNull(values.get(0)).length : 0;
    return values;
  }

  @Override
  public boolean scan(
      List<KeyRange> spans, Direction direction, int limit, Predicate<KeyValue> visitor) {
    spend((long) spans.size() * BYTES_PER_ENTRY);
    return snapshot.scan(
        spans,
        direction,
        limit,
        entry -> {
          spend(BYTES_PER_ENTRY);
          return visitor.test(entry);
        });
  }

  /**
   * The storage counts fastest, but cannot be stopped, so that takes the room for a long scan. If
   * others have that room, the entries are counted here, and the read queues only if they are many.
   */
  @Override
  public long count(KeyRange span) {
    if (caller.tryToTake(ReadPermit.SCAN)) {
      spend(thresholds.get(Threshold.SHORT_READ_BYTES));
      return snapshot.count(span);
    }
    long[] count = {0};
    snapshot.scan(
        List.of(span),
        Direction.FORWARD,
        Integer.MAX_VALUE,
        entry -> {
          spend(BYTES_PER_COUNTED_ENTRY);
          return ++count[0] > 0;
        });
    return count[0];
  }

  @Override
  public void keepAlive() {
    snapshot.keepAlive();
  }

  private void spend(long bytes) {
    spent += bytes;
    if (spent < nextLook || !thresholds.isReached(Threshold.SMALL_READ_BYTES, spent)) {
      return;
    }
    ReadPermit room =
        thresholds.isReached(Threshold.SHORT_READ_BYTES, spent) ? ReadPermit.SCAN : ReadPermit.PAGE;
    nextLook =
        room == ReadPermit.PAGE
            ? thresholds.get(Threshold.SHORT_READ_BYTES)
            : spent + BYTES_PER_LOOK;
    if (room == ReadPermit.SCAN && caller.isGone()) {
      throw new ProblemException(
          ProblemCode.UNAVAILABLE,
          "The scan was stopped, since its caller has closed the connection.");
    } else if (!caller.tryToTake(room)) {
      throw new MustQueueException(room);
    }
  }

  private static final class MustQueueException extends RuntimeException {
    private static final long serialVersionUID = 1;

    final ReadPermit room;

    MustQueueException(ReadPermit room) {
      super(null, null, false, false);
      this.room = room;
    }
  }
}
