package dev.stagebatch.store.staging;

import java.util.concurrent.CompletableFuture;

/** Runs a step of a large batch beside the next one. Steps are long, so each gets a thread. */
final class Background {
  private Background() {}

  static CompletableFuture<Void> run(String name, Runnable step) {
    return CompletableFuture.runAsync(
        step,
        work -> {
          Thread thread = new Thread(work, name);
          thread.setDaemon(true);
          thread.start();
        });
  }
}
