package dev.stagebatch.store.storage;

import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.protocol.ProblemCode;
import dev.stagebatch.internal.protocol.ProblemException;
import java.time.Duration;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/** Bounds how many use a storage at once, and so the heap that their pages and edits take. */
public final class StoragePermits {
  private static final int READERS = 32;
  private static final int WRITERS = 8;
  private static final Duration READER_WAIT = Duration.ofSeconds(2);

  private final Semaphore readers = new Semaphore(READERS);
  private final Semaphore writers = new Semaphore(WRITERS, true);

  /** Creates seats that nobody has taken. */
  public StoragePermits() {}

  public <R> R reading(Supplier<R> work) {
    if (!take(readers, READER_WAIT)) {
      throw new ProblemException(
          ProblemCode.UNAVAILABLE, "The server is busy with other reads. Try again.");
    }
    return thenLeave(readers, work);
  }

  /** Runs the work, or throws {@link Storage#busy()} at the deadline. */
  public <R> R writing(Deadline deadline, Supplier<R> work) {
    if (!take(writers, deadline.remaining())) {
      throw Storage.busy();
    }
    return thenLeave(writers, work);
  }

  static boolean take(Semaphore seats, Duration timeout) {
    try {
      return seats.tryAcquire(timeout.toNanos(), TimeUnit.NANOSECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return false;
    }
  }

  private static <R> R thenLeave(Semaphore seats, Supplier<R> work) {
    try {
      return work.get();
    } finally {
      seats.release();
    }
  }
}
