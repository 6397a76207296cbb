package dev.stagebatch.store.storage;

import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.internal.protocol.ProblemCode;
import dev.stagebatch.internal.protocol.ProblemException;
import java.time.Duration;
import java.util.concurrent.Semaphore;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Bounds how many transactions of an engine work on huge values at once. An increment of an 8 MiB
 * value takes about 80 MiB of heap, and nothing in its request shows that.
 *
 * <p>Each transaction has a {@link Reservation}, which takes a permit at the first huge value. A
 * transaction may wait for its permit under a store's lock. That cannot deadlock, because the
 * holder of a permit already has its own lock and connection, and never needs a second permit.
 */
public final class HugeValuePermits {
  /** For work that runs alone in its process, or reads no values. */
  public static final Reservation UNLIMITED =
      new HugeValuePermits(Thresholds.DEFAULT.with(Threshold.HUGE_VALUE_BYTES, Long.MAX_VALUE))
          .forWrite(Duration.ZERO);

  private static final Duration KEEP_ALIVE_INTERVAL = Duration.ofSeconds(5);

  private final Thresholds thresholds;
  private final int capacity;
  private final Semaphore permits;

  /** A value's size is known only once it is fetched, so few are fetched without a permit. */
  private final Semaphore fetches;

  public HugeValuePermits(Thresholds thresholds) {
    this.thresholds = thresholds;
    this.capacity = thresholds.get(Threshold.HUGE_VALUE_PERMITS);
    this.permits = new Semaphore(capacity, true);
    this.fetches = new Semaphore(capacity + 1);
  }

  /**
   * A write keeps its permit while it meets huge values, since its latest edits stay in the heap. A
   * large batch gives the permit back once it has gone on for a while with only small ones.
   */
  public Reservation forWrite(Duration timeout) {
    return new Reservation(timeout, false);
  }

  /** A long read gives its permit back between two values, and queues again if it has to. */
  public Reservation forRead(Duration timeout) {
    return new Reservation(timeout, true);
  }

  /** No permit came in time. The fault lies neither with the batch nor with the database. */
  public static final class NoPermitException extends ProblemException {
    private static final long serialVersionUID = 1;

    NoPermitException() {
      super(
          ProblemCode.UNAVAILABLE,
          "The server is at its limit of memory for huge values. Nothing was applied. Try again.");
    }
  }

  /** One transaction's hold on a permit. It can be used again after it is closed. */
  public final class Reservation implements AutoCloseable {
    private final Duration timeout;
    private final boolean isRead;
    private boolean hasPermit;

    /** When a read took the permit, or when a write last needed it. */
    private long sinceNanos;

    private Reservation(Duration timeout, boolean isRead) {
      this.timeout = timeout;
      this.isRead = isRead;
    }

    /** Fetches an entry that may be huge. If it has to wait, it drops the entry meanwhile. */
    public byte @Nullable [] fetch(Supplier<byte @Nullable []> entry, Snapshot source) {
      if (!hasPermit) {
        fetches.acquireUninterruptibly();
        try {
          byte[] value = entry.get();
          if (value == null || !isHuge(value.length) || tryToTake(Duration.ZERO)) {
            return value;
          }
        } finally {
          fetches.release();
        }
        awaitPermit(source);
      }
      byte[] value = entry.get();
      if (!isRead && value != null && isHuge(value.length)) {
        sinceNanos = System.nanoTime();
      }
      return value;
    }

    /** Call it before working on a value. While it waits, it keeps the source alive. */
    public void makeRoomFor(long bytes, Snapshot source) {
      if (hasPermit && !isRead && isHuge(bytes)) {
        sinceNanos = System.nanoTime();
      } else if (hasPermit
          && thresholds.hasElapsed(Threshold.HUGE_VALUE_HOLD_MILLIS, sinceNanos)
          && thresholds.isReached(
              Threshold.HUGE_VALUE_PERMITS, capacity - permits.availablePermits())) {
        close();
      }
      if (!hasPermit && isHuge(bytes)) {
        awaitPermit(source);
      }
    }

    public boolean isHuge(long bytes) {
      return thresholds.isExceeded(Threshold.HUGE_VALUE_BYTES, bytes);
    }

    @Override
    public void close() {
      if (hasPermit) {
        hasPermit = false;
        permits.release();
      }
    }

    private void awaitPermit(Snapshot source) {
      Deadline deadline = Deadline.after(timeout);
      while (!tryToTake(deadline.remaining(KEEP_ALIVE_INTERVAL))) {
        if (deadline.hasPassed() || Thread.currentThread().isInterrupted()) {
          throw new NoPermitException();
        }
        source.keepAlive();
      }
    }

    private boolean tryToTake(Duration wait) {
      hasPermit = StoragePermits.take(permits, wait);
      sinceNanos = System.nanoTime();
      return hasPermit;
    }
  }
}
