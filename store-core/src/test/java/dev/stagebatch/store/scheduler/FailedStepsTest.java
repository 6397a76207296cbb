package dev.stagebatch.store.scheduler;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.store.layout.TaskQueue;
import dev.stagebatch.store.settings.EngineSettings;
import dev.stagebatch.store.staging.StagedBatchPresorter;
import dev.stagebatch.store.storage.MemoryStorage;
import dev.stagebatch.store.storage.Storage;
import java.time.Clock;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.junit.jupiter.api.Test;

class FailedStepsTest {
  private final Queue<RuntimeException> faults =
      new ConcurrentLinkedQueue<>(
          List.of(Storage.busy(), Storage.full(null), new IllegalStateException("damaged")));

  @Test
  void inAStoreAFullDiskAndAFaultAreCountedAndAWaitIsNot() {
    StoreFailureBackoff failures = new StoreFailureBackoff(Clock.systemUTC());

    for (RuntimeException fault : faults) {
      failures.isolate(
          "s",
          TaskQueue.Queue.READY,
          () -> {
            throw fault;
          });
    }

    assertThat(failures.failedSteps()).isEqualTo(2);
  }

  @Test
  void theSameHoldsForWorkThatBelongsToNoStore() {
    try (Storage storage = new MemoryStorage();
        StagedBatchPresorter presort = new StagedBatchPresorter(Thresholds.DEFAULT)) {
      Scheduler scheduler =
          new Scheduler(
              storage,
              store -> {
                throw new AssertionError("No store has work.");
              },
              EngineSettings.DEFAULT,
              presort);
      try (scheduler) {
        scheduler.start(
            () -> {
              if (!faults.isEmpty()) {
                scheduler.wake();
                throw faults.remove();
              }
            });
        await().until(faults::isEmpty);
      }

      assertThat(scheduler.failedSteps()).isEqualTo(2);
      assertThat(scheduler.failingStores()).isZero();
    }
  }
}
