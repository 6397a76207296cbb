package dev.stagebatch.store.engine;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.batch.Batch;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.json.CompactJson;
import dev.stagebatch.internal.resource.ResourceContent;
import dev.stagebatch.store.commit.StoreListener;
import dev.stagebatch.store.keys.Table;
import dev.stagebatch.store.layout.StoreCounters;
import dev.stagebatch.store.scheduler.Scheduler;
import dev.stagebatch.store.settings.EngineSettings;
import dev.stagebatch.store.storage.Edit;
import dev.stagebatch.store.storage.KeyRange;
import dev.stagebatch.store.storage.Storage;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.time.ZoneOffset;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** One store's background work fails, as it does where its history has lost an entry. */
class BackgroundFailureTest {
  private static final List<String> HEALTHY = List.of("a", "b", "y", "z");

  private final WatchedStorage watched = new WatchedStorage();
  private final Storage storage = watched.storage;
  private Instant now = Instant.parse("2026-01-01T00:00:00Z");
  private final Engine engine =
      Engine.withoutThreads(
          storage,
          EngineSettings.DEFAULT
              .with(Threshold.HISTORY_TASKS, 1)
              .withClock(((InstantSource) () -> now).withZone(ZoneOffset.UTC)),
          StoreListener.NONE);

  @AfterEach
  void close() {
    engine.close();
  }

  @Test
  void theOtherStoresGoOnAndTheFailureIsCountedUntilItIsMended() {
    writeTwice("broken"); // first in the queue, where it fills a whole step
    now = now.plusSeconds(1);
    HEALTHY.forEach(this::writeTwice);
    Edit lost =
        storage.read(
            snapshot ->
                snapshot
                    .first(
                        Table.PAST.key("broken").range(),
                        1,
                        entry -> new Edit(entry.key(), entry.value(), false))
                    .get(0));
    edit(new Edit(lost.key(), null, false));

    keepHouseAfter(Duration.ofDays(2));

    assertThat(HEALTHY).allSatisfy(store -> assertThat(oldestVersion(store)).isEqualTo(2));
    assertThat(oldestVersion("broken")).isZero();
    assertThat(engine.failingStores()).isEqualTo(1);
    assertThat(engine.backgroundFailures()).isEqualTo(1);

    edit(lost);
    keepHouseAfter(Duration.ofMinutes(1));

    assertThat(oldestVersion("broken")).isEqualTo(2);
    assertThat(engine.failingStores()).isZero();
  }

  @Test
  void aDatabaseThatCannotReadOneStoreIsAFailureOfThatStore() {
    writeTwice("broken");
    now = now.plusSeconds(1);
    HEALTHY.forEach(this::writeTwice);
    KeyRange unreadable = Table.COMMIT.key("broken").range();
    watched.beforeCall =
        (method, arguments) -> {
          if (method.equals("scan")
              && unreadable.contains(((KeyRange) ((List<?>) arguments[0]).get(0)).from())) {
            throw Storage.unavailable(new IOException("block checksum mismatch"));
          }
        };

    keepHouseAfter(Duration.ofDays(2));

    assertThat(HEALTHY).allSatisfy(store -> assertThat(oldestVersion(store)).isEqualTo(2));
    assertThat(engine.failingStores()).isEqualTo(1);
  }

  private void writeTwice(String store) {
    for (String value : List.of("1", "2")) {
      Op write =
          new Op.Write(
              new ResourceKey("t", "r"),
              ResourceContent.of(CompactJson.of(value), List.of()),
              Op.ANY_VERSION,
              List.of());
      engine
          .store(store, Duration.ofMinutes(1))
          .batches()
          .commit("b" + value, new Batch(List.of(write), List.of()));
    }
  }

  private void keepHouseAfter(Duration time) {
    now = now.plus(time);
    for (int i = 0; i < 20; i++) {
      engine.step(Scheduler.Job.HOUSEKEEPING);
    }
  }

  private void edit(Edit edit) {
    storage.write(
        "broken",
        Deadline.after(Duration.ofMinutes(1)),
        List.of(),
        (writer, values) -> {
          writer.write(List.of(edit));
          return true;
        });
  }

  private long oldestVersion(String store) {
    return StoreCounters.of(storage.get(List.of(StoreCounters.key(store))).get(0)).oldestVersion();
  }
}
