package dev.stagebatch.internal.common;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Supplier;

/** A step of a large batch that runs beside the next one. Steps are long, so each gets a thread. */
public final class BackgroundTask<T> {
  /** Stands in until the first step starts. */
  public static final BackgroundTask<?> NONE =
      new BackgroundTask<>(CompletableFuture.completedFuture(true));

  private final CompletableFuture<T> result;

  private BackgroundTask(CompletableFuture<T> result) {
    this.result = result;
  }

  public static <T> BackgroundTask<T> supply(String name, Supplier<T> step) {
    return new BackgroundTask<>(
        CompletableFuture.supplyAsync(
            step,
            work -> {
              // It needs none of the caller's thread-locals, and must keep no process alive.
              Thread thread = new Thread(null, work, name, 0, false);
              thread.setDaemon(true);
              thread.start();
            }));
  }

  public static BackgroundTask<?> run(String name, Runnable step) {
    return supply(
        name,
        () -> {
          step.run();
          return true;
        });
  }

  public boolean isDone() {
    return result.isDone();
  }

  /** Waits for the end, also through an interrupt, and returns or throws what the step did. */
  public T join() {
    try {
      return result.join();
    } catch (CompletionException e) {
      if (e.getCause() instanceof Error error) {
        throw error;
      }
      throw e.getCause() instanceof RuntimeException cause ? cause : e;
    }
  }

  /** Waits likewise, and tells whether the step has succeeded. */
  public boolean succeeds() {
    return result.handle((done, failure) -> failure == null).join();
  }
}
