package dev.stagebatch.store.commit;

import dev.stagebatch.internal.common.Deadline;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;

/** Lets threads wait for an event, without missing one that happens just before they wait. */
public final class WakeUpSignal {
  private final AtomicLong count = new AtomicLong();
  private final AtomicInteger sleepers = new AtomicInteger();

  /** Returns the count of signals so far, for {@link #await}. Call it before you check for work. */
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

  /** Waits for a signal later than {@code mark}, an interrupt, or the end of the time limit. */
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
