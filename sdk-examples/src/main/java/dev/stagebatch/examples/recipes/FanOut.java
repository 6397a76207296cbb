package dev.stagebatch.examples.recipes;

import dev.stagebatch.MyClient;
import dev.stagebatch.TransactionAction;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.Semaphore;

/** Runs many independent transaction blocks concurrently. */
public final class FanOut {
  private FanOut() {}

  /** Runs up to 128 blocks at once. Pass {@code Executors.newVirtualThreadPerTaskExecutor()}. */
  public static void runAll(
      MyClient client, List<TransactionAction<RuntimeException>> blocks, Executor threads)
      throws InterruptedException {
    Semaphore inFlight = new Semaphore(128);
    List<CompletableFuture<Void>> runs = new ArrayList<>();
    for (TransactionAction<RuntimeException> block : blocks) {
      inFlight.acquire();
      runs.add(
          CompletableFuture.runAsync(() -> client.runInTransaction(block), threads)
              .whenComplete((done, failure) -> inFlight.release()));
    }
    runs.forEach(CompletableFuture::join);
  }
}
