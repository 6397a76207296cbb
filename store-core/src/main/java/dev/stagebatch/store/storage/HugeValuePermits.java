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
 * Limits how many transactions of an engine work on huge values (by default, above 512 KiB) at
 * once. Incrementing a field of an 8 MiB value takes about 80 MiB of heap, which the size of the
 * request does not reveal.
 *
 * <p>Each transaction has a {@link Reservation}, which takes a permit at the first huge value. A
 * transaction may wait for its permit under a store's lock. This wait cannot deadlock, because the
 * holder of a permit already has its own lock and connection, and never needs a second permit.
 */
public final class HugeValuePermits {
  /** A reservation that never waits, for work that runs alone or reads no values. */
  public static final Reservation UNLIMITED =
      new HugeValuePermits(Thresholds.DEFAULT.with(Threshold.HUGE_VALUE_BYTES, Long.MAX_VALUE))
          .forWrite(Duration.ZERO);

  private static final Duration KEEP_ALIVE_INTERVAL = Duration.ofSeconds(5);

  private final Thresholds thresholds;
  private final int capacity;
  private final Semaphore permits;

  /** Limits concurrent fetches without a permit, since any fetched value may prove huge. */
  private final Semaphore fetches;

  public HugeValuePermits(Thresholds thresholds) {
    this.thresholds = thresholds;
    this.capacity = thresholds.get(Threshold.HUGE_VALUE_PERMITS);
    this.permits = new Semaphore(capacity, true);
    this.fetches = new Semaphore(capacity + 1);
  }

  /**
   * Returns a reservation for a write. It keeps its permit from one huge value to the next, because
   * the write's buffered edits keep those values in the heap. It may release the permit after a
   * period of only small values.
   */
  public Reservation forWrite(Duration timeout) {
    return new Reservation(timeout, false);
  }

  /** Returns a reservation for a read, which may release its permit between two values. */
  public Reservation forRead(Duration timeout) {
    return new Reservation(timeout, true);
  }

  /** Thrown when the wait for a permit times out. The batch and the database are not at fault. */
  public static final class NoPermitException extends ProblemException {
    private static final long serialVersionUID = 1;

    NoPermitException() {
      super(
          ProblemCode.UNAVAILABLE,
          "The server is at its limit of memory for huge values. Nothing was applied. Try again.");
    }
  }

  /** Holds at most one permit for one transaction. It can be reused after it is closed. */
  public final class Reservation implements AutoCloseable {
    private final Duration timeout;
    private final boolean isRead;
    private boolean hasPermit;

    /** The time when a read acquired the permit, or when a write last handled a huge value. */
    private long sinceNanos;

    private Reservation(Duration timeout, boolean isRead) {
      this.timeout = timeout;
      this.isRead = isRead;
    }

    /** Fetches a value. If it is huge and no permit is free, drops it, waits and refetches it. */
    public byte @Nullable [] fetch(Supplier<byte @Nullable []> entry, Snapshot source) {
      if (!hasPermit) {
        fetches.acquireUninterruptibly();
        try {
          byte[] value = entry.get();
          if (value == null || !isHuge(value.length) || tryAcquire(Duration.ZERO)) {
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

    /**
     * Acquires a permit if a value of this size needs one, and keeps {@code source} from timing out
     * during the wait. Call it before working on each value. When no permit is free, a reservation
     * gives up one that it has held for long, so that other transactions get a turn. The exception
     * is a writer that is still at work on huge values.
     */
    public void acquireIfHuge(long bytes, Snapshot source) {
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
      while (!tryAcquire(deadline.remaining(KEEP_ALIVE_INTERVAL))) {
        if (deadline.hasPassed() || Thread.currentThread().isInterrupted()) {
          throw new NoPermitException();
        }
        source.keepAlive();
      }
    }

    private boolean tryAcquire(Duration wait) {
      hasPermit = StoragePermits.tryAcquire(permits, wait);
      sinceNanos = System.nanoTime();
      return hasPermit;
    }
  }
}
