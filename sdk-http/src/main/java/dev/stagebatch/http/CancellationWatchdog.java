package dev.stagebatch.http;

import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Cancels attempts whose thread is interrupted or whose deadline has passed. A socket read ignores
 * interrupts, and handing each call to another thread would cost two context switches. Its one
 * thread lives only while there are calls.
 */
final class CancellationWatchdog implements AutoCloseable {
  private static final long TICK_NANOS = TimeUnit.MILLISECONDS.toNanos(20);
  private static final int IDLE_TICKS = 50;

  private final Set<RequestTracker> trackers = ConcurrentHashMap.newKeySet();
  private volatile @Nullable Thread thread;
  private volatile boolean closed;

  void watch(RequestTracker tracker) {
    trackers.add(tracker);
    if (thread == null) {
      startIfNeeded();
    }
  }

  void release(RequestTracker tracker) {
    trackers.remove(tracker);
  }

  /** Ends every attempt, and waits for the thread to end. */
  @Override
  public void close() {
    Thread running;
    synchronized (this) {
      closed = true;
      running = thread;
    }
    trackers.forEach(RequestTracker::abort);
    if (running != null) {
      LockSupport.unpark(running);
      try {
        running.join(TimeUnit.SECONDS.toMillis(1));
      } catch (InterruptedException e) {
        Thread.currentThread().interrupt();
      }
    }
  }

  private synchronized void startIfNeeded() {
    if (thread == null && !closed && !trackers.isEmpty()) {
      // It must not pin the thread-locals or the class loader of whoever happened to call first.
      Thread started = new Thread(null, this::patrol, "stagebatch-watchdog", 0, false);
      started.setContextClassLoader(null);
      started.setDaemon(true);
      started.start();
      thread = started;
    }
  }

  private void patrol() {
    try {
      for (int idle = 0; idle < IDLE_TICKS && !closed; idle = trackers.isEmpty() ? idle + 1 : 0) {
        LockSupport.parkNanos(TICK_NANOS);
        trackers.forEach(RequestTracker::stopIfDue);
      }
    } finally {
      retire();
    }
  }

  private synchronized void retire() {
    thread = null;
    // A call that came just now saw this thread, and relies on it.
    startIfNeeded();
  }
}
