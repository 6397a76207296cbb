package dev.stagebatch.store.storage;

import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.protocol.ProblemCode;
import dev.stagebatch.internal.protocol.ProblemException;
import java.time.Duration;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/** Limits a storage's concurrent readers and writers, to bound the heap that they use. */
public final class StoragePermits {
  private static final int MAX_READERS = 32;
  private static final int MAX_WRITERS = 8;
  private static final Duration READER_WAIT = Duration.ofSeconds(2);

  private final Semaphore readers = new Semaphore(MAX_READERS);
  private final Semaphore writers = new Semaphore(MAX_WRITERS, true);

  /** Creates an instance with all permits available. */
  public StoragePermits() {}

  public <R> R reading(Supplier<R> work) {
    if (!tryAcquire(readers, READER_WAIT)) {
      throw new ProblemException(
          ProblemCode.UNAVAILABLE, "The server is busy with other reads. Try again.");
    }
    return runAndRelease(readers, work);
  }

  /** Runs the work with a write permit, or throws {@link Storage#busy()} at the deadline. */
  public <R> R writing(Deadline deadline, Supplier<R> work) {
    if (!tryAcquire(writers, deadline.remaining())) {
      throw Storage.busy();
    }
    return runAndRelease(writers, work);
  }

  static boolean tryAcquire(Semaphore permits, Duration timeout) {
    try {
      return permits.tryAcquire(timeout.toNanos(), TimeUnit.NANOSECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return false;
    }
  }

  private static <R> R runAndRelease(Semaphore permits, Supplier<R> work) {
    try {
      return work.get();
    } finally {
      permits.release();
    }
  }
}
