package dev.stagebatch.internal.common;

import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.function.Supplier;

/** Runs a slow step on its own thread, while the caller continues. */
public final class BackgroundTask<T> {
  /** A task that has already succeeded, to use as a placeholder until the first task starts. */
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
              // The thread inherits no thread-locals, and must not keep the JVM alive.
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

  /** Waits for the step, ignoring interrupts, and returns its result or throws its failure. */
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

  /** Waits for the step, ignoring interrupts, and returns whether it succeeded. */
  public boolean awaitSuccess() {
    return result.handle((done, failure) -> failure == null).join();
  }
}
