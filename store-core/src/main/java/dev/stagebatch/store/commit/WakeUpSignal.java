package dev.stagebatch.store.commit;

import dev.stagebatch.internal.common.Deadline;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;

/** Lets threads sleep until something has happened, without missing what happened just before. */
public final class WakeUpSignal {
  private final AtomicLong count = new AtomicLong();
  private final AtomicInteger sleepers = new AtomicInteger();

  /** Read this before looking for work, and pass it to {@link #await}. */
  public long mark() {
    return count.get();
  }

  public void raise() {
    count.incrementAndGet();
    if (sleepers.get() > 0) {
      synchronized (this) {
        notifyAll();
      }
    }
  }

  /** Returns when the signal has been raised since the mark, the time is up, or on an interrupt. */
  public synchronized void await(long mark, Duration limit) {
    Deadline deadline = Deadline.after(limit);
    sleepers.incrementAndGet();
    try {
      while (count.get() == mark && !deadline.hasPassed()) {
        TimeUnit.NANOSECONDS.timedWait(this, deadline.remaining().toNanos());
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } finally {
      sleepers.decrementAndGet();
    }
  }
}
