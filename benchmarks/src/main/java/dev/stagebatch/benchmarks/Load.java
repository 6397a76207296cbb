package dev.stagebatch.benchmarks;

import java.time.Duration;
import java.util.Collections;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BooleanSupplier;
import org.HdrHistogram.ConcurrentHistogram;
import org.HdrHistogram.Histogram;

/** Keeps some threads each making one call after another, and times the calls. */
final class Load {
  interface Call {
    void run() throws Exception;
  }

  /** Units of work per second, and each call's time in microseconds. */
  record Sample(double rate, Histogram micros) {}

  private Load() {}

  static Sample during(Duration duration, int threads, Call call) throws Exception {
    long end = System.nanoTime() + duration.toNanos();
    return run(threads, 1, () -> System.nanoTime() - end < 0, call);
  }

  static Sample times(int calls, int threads, int unitsPerCall, Call call) throws Exception {
    AtomicInteger left = new AtomicInteger(calls);
    return run(threads, unitsPerCall, () -> left.getAndDecrement() > 0, call);
  }

  static Sample run(int threads, int unitsPerCall, BooleanSupplier more, Call call)
      throws Exception {
    Histogram micros = new ConcurrentHistogram(TimeUnit.HOURS.toMicros(1), 3);
    Callable<Boolean> worker =
        () -> {
          while (more.getAsBoolean()) {
            long start = System.nanoTime();
            call.run();
            micros.recordValue((System.nanoTime() - start) / 1000);
          }
          return true;
        };
    ExecutorService pool = Executors.newFixedThreadPool(threads);
    try {
      long start = System.nanoTime();
      for (Future<Boolean> done : pool.invokeAll(Collections.nCopies(threads, worker))) {
        done.get();
      }
      return new Sample(
          micros.getTotalCount() * unitsPerCall * 1e9 / (double) (System.nanoTime() - start),
          micros);
    } finally {
      pool.shutdownNow();
    }
  }
}
