package dev.stagebatch.store.scheduler;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.Field;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.protocol.RequestSizeLimit;
import dev.stagebatch.store.commit.StoreListener;
import dev.stagebatch.store.engine.Engine;
import dev.stagebatch.store.keys.Table;
import dev.stagebatch.store.settings.EngineSettings;
import dev.stagebatch.store.storage.Edit;
import dev.stagebatch.store.storage.KeyValue;
import dev.stagebatch.store.storage.MemoryStorage;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class ExpirySweepTest {
  private static final ResourceType<Lease> LEASE =
      ResourceType.of("lease", Lease.class, Lease::id).expiresAt(Field.of("ends", Instant.class));

  private final MemoryStorage storage = new MemoryStorage();
  private final Engine engine =
      Engine.withoutThreads(
          storage,
          EngineSettings.DEFAULT.with(Threshold.RESOURCE_EXPIRY_MILLIS, 0),
          StoreListener.NONE);
  private final MyClient client =
      new StoreClient(
          engine.store("s", Duration.ofMinutes(1)),
          RequestSizeLimit.DEFAULT,
          Duration.ZERO,
          () -> {});

  record Lease(String id, Instant ends, String parent) {}

  @AfterEach
  void stop() {
    engine.close();
  }

  @Test
  void aStaleIndexEntryDeletesNothing() {
    client.write(LEASE, new Lease("a", Instant.EPOCH, null));
    byte[] entry = storage.read(all -> all.first(Table.INDEX.range(), 1, KeyValue::key)).get(0);
    client.write(LEASE, new Lease("a", null, null));
    storage.write(
        "s",
        Deadline.after(Duration.ofMinutes(1)),
        List.of(),
        (writer, values) -> {
          writer.write(List.of(new Edit(entry, new byte[0], true)));
          return true;
        });

    assertThat(engine.expireAll(Instant.now())).isZero();
    assertThat(client.find(LEASE, "a")).isPresent();
  }

  @Test
  void aChainOfReferencesGoesWithoutAPause() {
    ResourceType<Lease> chained = LEASE.references("lease", Lease::parent);
    for (int i = 0; i < 10; i++) {
      client.write(chained, new Lease("n" + i, Instant.EPOCH, i == 0 ? null : "n" + (i - 1)));
    }

    while (engine.step(Scheduler.Job.EXPIRE)) {
      // The scheduler pauses as soon as a step returns false.
    }

    assertThat(client.count(Query.of(LEASE))).isZero();
  }
}
