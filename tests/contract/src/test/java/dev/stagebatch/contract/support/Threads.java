package dev.stagebatch.contract.support;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.IntConsumer;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

public final class Threads {
  private Threads() {}

  /** Runs the work once for each index, all at the same time, and returns the results in order. */
  public static <T> List<T> map(int threads, IntFunction<T> work) {
    ExecutorService pool = Executors.newFixedThreadPool(threads);
    CyclicBarrier start = new CyclicBarrier(threads);
    try {
      List<Callable<T>> tasks = new ArrayList<>();
      IntStream.range(0, threads)
          .forEach(
              index ->
                  tasks.add(
                      () -> {
                        start.await();
                        return work.apply(index);
                      }));
      List<T> results = new ArrayList<>();
      for (Future<T> future : pool.invokeAll(tasks)) {
        results.add(future.get());
      }
      return results;
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new AssertionError(e);
    } catch (ExecutionException e) {
      throw new AssertionError(e.getCause());
    } finally {
      pool.shutdownNow();
    }
  }

  public static void run(int threads, IntConsumer work) {
    map(
        threads,
        index -> {
          work.accept(index);
          return true;
        });
  }
}
