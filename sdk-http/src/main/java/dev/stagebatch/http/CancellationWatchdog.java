package dev.stagebatch.http;

import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Cancels requests whose thread is interrupted or whose deadline has passed. A socket read ignores
 * interrupts, and running each request on another thread would cost two context switches. So one
 * background thread polls the running requests, and exits when there have been none for a second.
 */
final class CancellationWatchdog implements AutoCloseable {
  private static final long TICK_NANOS = TimeUnit.MILLISECONDS.toNanos(20);
  private static final int IDLE_TICKS = 50;

  private final Set<HttpRequestAttempt> requests = ConcurrentHashMap.newKeySet();
  private volatile @Nullable Thread thread;
  private volatile boolean closed;

  void watch(HttpRequestAttempt httpAttempt) {
    requests.add(httpAttempt);
    if (thread == null) {
      startIfNeeded();
    }
  }

  void release(HttpRequestAttempt httpAttempt) {
    requests.remove(httpAttempt);
  }

  /** Aborts every running request, and waits up to a second for the watchdog thread to exit. */
  @Override
  public void close() {
    Thread running;
    synchronized (this) {
      closed = true;
      running = thread;
    }
    requests.forEach(HttpRequestAttempt::abort);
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
    if (thread == null && !closed && !requests.isEmpty()) {
      // The thread must not keep the first caller's thread-locals or class loader alive.
      Thread started = new Thread(null, this::checkUntilIdle, "stagebatch-watchdog", 0, false);
      started.setContextClassLoader(null);
      started.setDaemon(true);
      started.start();
      thread = started;
    }
  }

  private void checkUntilIdle() {
    try {
      for (int idle = 0; idle < IDLE_TICKS && !closed; idle = requests.isEmpty() ? idle + 1 : 0) {
        LockSupport.parkNanos(TICK_NANOS);
        requests.forEach(HttpRequestAttempt::cancelIfDue);
      }
    } finally {
      onThreadExit();
    }
  }

  private synchronized void onThreadExit() {
    thread = null;
    // A request that registered just now saw this thread still running, and so started no other.
    startIfNeeded();
  }
}
