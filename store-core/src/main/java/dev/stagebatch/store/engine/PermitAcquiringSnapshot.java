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
 * A snapshot that estimates how much has been read, and takes a {@linkplain LargeReadPermitKind
 * permit} only when the read grows large. So small reads never queue. A long read stops if its
 * client disconnects.
 */
final class PermitAcquiringSnapshot implements Snapshot {
  private static final int BYTES_PER_ENTRY = 1000;

  /** What counting an entry adds to the estimate of bytes read: far less than examining its row. */
  private static final int BYTES_PER_COUNTED_ENTRY = 100;

  private static final long BYTES_PER_CHECK = 4L * Limits.MIB;
  private static final KeyRange LARGE = Table.LARGE.range();

  private final Snapshot snapshot;
  private final Caller caller;
  private final Thresholds thresholds;
  private long spent;
  private long nextCheck;

  private PermitAcquiringSnapshot(Snapshot snapshot, Caller caller, Thresholds thresholds) {
    this.thresholds = thresholds;
    this.snapshot = snapshot;
    this.caller = caller;
  }

  /**
   * Runs the work on a snapshot. If the work grows large and no {@link LargeReadPermitKind} permit
   * is free, this method closes the snapshot, waits for one, and runs the work again.
   */
  static <R> R read(
      Storage storage, Caller caller, Thresholds thresholds, Function<Snapshot, R> work) {
    while (true) {
      try {
        return storage.read(
            snapshot -> work.apply(new PermitAcquiringSnapshot(snapshot, caller, thresholds)));
      } catch (MustQueueException e) {
        caller.await(e.permit);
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
      List<KeyRange> ranges, Direction direction, int limit, Predicate<KeyValue> visitor) {
    spend((long) ranges.size() * BYTES_PER_ENTRY);
    return snapshot.scan(
        ranges,
        direction,
        limit,
        entry -> {
          spend(BYTES_PER_ENTRY);
          return visitor.test(entry);
        });
  }

  /**
   * Counts entries. The storage's own count is fastest but cannot be stopped, so it needs a {@link
   * LargeReadPermitKind#SCAN} permit. If none is free, this method counts by scanning, and waits
   * for a permit only if the range proves large.
   */
  @Override
  public long count(KeyRange range) {
    if (caller.tryAcquire(LargeReadPermitKind.SCAN)) {
      spend(thresholds.get(Threshold.SHORT_READ_BYTES));
      return snapshot.count(range);
    }
    long[] count = {0};
    snapshot.scan(
        List.of(range),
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
    if (spent < nextCheck || !thresholds.isReached(Threshold.SMALL_READ_BYTES, spent)) {
      return;
    }
    LargeReadPermitKind permit =
        thresholds.isReached(Threshold.SHORT_READ_BYTES, spent)
            ? LargeReadPermitKind.SCAN
            : LargeReadPermitKind.PAGE;
    nextCheck =
        permit == LargeReadPermitKind.PAGE
            ? thresholds.get(Threshold.SHORT_READ_BYTES)
            : spent + BYTES_PER_CHECK;
    if (permit == LargeReadPermitKind.SCAN && caller.isDisconnected()) {
      throw new ProblemException(
          ProblemCode.UNAVAILABLE,
          "The scan was stopped, since its caller has closed the connection.");
    } else if (!caller.tryAcquire(permit)) {
      throw new MustQueueException(permit);
    }
  }

  private static final class MustQueueException extends RuntimeException {
    private static final long serialVersionUID = 1;

    final LargeReadPermitKind permit;

    MustQueueException(LargeReadPermitKind permit) {
      super(null, null, false, false);
      this.permit = permit;
    }
  }
}
