package dev.stagebatch.faults.staging;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.stagebatch.BatchState;
import dev.stagebatch.BatchStatus;
import dev.stagebatch.MyClient;
import dev.stagebatch.StagedBatch;
import dev.stagebatch.fixtures.DatabaseKind;
import dev.stagebatch.fixtures.ServerProcess;
import dev.stagebatch.fixtures.Verification;
import dev.stagebatch.internal.client.BatchUploader;
import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.protocol.RequestSizeLimit;
import dev.stagebatch.server.StoreServer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A server process gets kill -9 at each stage of a batch, and another starts on its database. */
@Timeout(value = 5, unit = TimeUnit.MINUTES)
class CrashTest {
  private static final RequestSizeLimit PARTS = new RequestSizeLimit(10, Limits.MIB);

  private final Orders orders = new Orders(3000);

  @TempDir Path folder;

  @ParameterizedTest
  @EnumSource
  void duringTheUploadNothingIsAppliedAndTheUploadResumes(DatabaseKind kind) throws Exception {
    String database = kind.create(folder);
    long acknowledged;
    CompletableFuture<Void> uploading;
    try (ServerProcess server = start(database);
        StoreClient client = Clients.of(server.url())) {
      uploading =
          CompletableFuture.runAsync(
              () -> orders.addTo(BatchUploader.commit(client.store(), PARTS, "load")));
      acknowledged =
          await()
              .atMost(Clients.PATIENCE)
              .pollInterval(Duration.ofMillis(5))
              .until(() -> staged(client), count -> count >= 100);
      server.kill();
    }
    await().atMost(Clients.PATIENCE).until(uploading::isDone);

    try (StoreServer restarted = restart(database);
        StoreClient client = Clients.of(restarted.url())) {
      assertThat(client.staged("load").status().orElseThrow().state()).isEqualTo(BatchState.NEW);
      assertThat(Clients.export(client)).isEmpty();

      BatchUploader upload =
          BatchUploader.commit(client.store(), new RequestSizeLimit(700, Limits.MIB), "load");
      orders.addTo(upload);
      upload.finish();

      assertThat(upload.resumedAt()).isGreaterThanOrEqualTo(acknowledged);
      Clients.assertAppliedOnce(client, "load", orders);
    }
  }

  @ParameterizedTest
  @EnumSource(names = {"SQLITE", "POSTGRESQL"})
  void afterTheSubmitAndAgainDuringThePromotionItCompletesOnceWithNoClient(DatabaseKind kind)
      throws Exception {
    String database = kind.create(folder);
    PromotionGate gate = PromotionGate.on(kind, database);
    try (ServerProcess server = start(database);
        StoreClient client = Clients.of(server.url())) {
      StagedBatch batch = Clients.stage(client, "load", orders);
      gate.shut();
      batch.submit();
      server.kill();
    }
    gate.open();

    gate.shut();
    try (ServerProcess server = start(database);
        StoreClient client = Clients.of(server.url())) {
      gate.awaitPromotion();

      assertThat(client.staged("load").status().orElseThrow().state())
          .isEqualTo(BatchState.READY_FOR_PROCESSING);
      assertThat(client.findAll(Orders.ITEM, orders.sampleIds())).isEmpty();
      assertThat(Clients.export(client)).isEmpty();
      Clients.assertAnImpatientWriteIsNotApplied(server.url());
      server.kill();
    }
    gate.open();

    assertThat(gate.storedResources()).isZero();
    try (StoreServer restarted = restart(database);
        StoreClient client = Clients.of(restarted.url())) {
      await().atMost(Clients.PATIENCE).until(() -> gate.storedResources() > 0);

      Clients.assertAppliedOnce(client, "load", orders);
    }
    if (Boolean.getBoolean("stagebatch.long")) {
      Verification.assertSound(database);
    }
  }

  private static long staged(MyClient client) {
    return client.staged("load").status().map(BatchStatus::operationCount).orElse(0L);
  }

  private static ServerProcess start(String database) {
    return ServerProcess.start(Clients.QUICK_START, "--db", database);
  }

  private static StoreServer restart(String database) {
    return StoreServer.builder().database(database).port(0).start();
  }
}
