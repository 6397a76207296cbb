package dev.stagebatch.faults.staging;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.BatchState;
import dev.stagebatch.BatchStatus;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.StagedBatch;
import dev.stagebatch.fixtures.TestPostgres;
import dev.stagebatch.http.MyClientProvider;
import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.server.StoreServer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** What becomes of small batches that arrive during a promotion. */
@Timeout(value = 5, unit = TimeUnit.MINUTES)
class SmallBatchesTest {
  @Test
  void onPostgresTheyWaitOrAreNotAppliedWhileAnotherStoreCommits() throws Exception {
    String database = TestPostgres.newDatabase();
    PostgresGate gate = new PostgresGate(database);
    try (StoreServer server = StoreServer.builder().database(database).port(0).start();
        StoreClient client = Clients.of(server.url());
        MyClient neighbour = MyClientProvider.at(server.url()).store("other").createClient()) {
      gate.shut();
      Clients.stage(client, "load", new Orders(100)).submit();
      gate.awaitPromotion();

      CompletableFuture<Long> patient =
          CompletableFuture.supplyAsync(() -> write(client, "patient"));
      Clients.assertAnImpatientWriteIsNotApplied(server.url());
      assertThat(write(neighbour, "elsewhere")).isOne();
      assertThat(patient).isNotDone();
      gate.release();

      assertThat(patient.get()).isEqualTo(2);
      assertThat(client.staged("load").await().version()).isOne();
      assertThat(client.query(Query.of(Note.TYPE))).containsExactly(new Note("patient"));
    }
  }

  @Test
  void onSqliteTheyWaitAndThenSucceed(@TempDir Path folder) {
    try (StoreServer server =
            StoreServer.builder().database(folder.resolve("store.db")).port(0).start();
        StoreClient client = Clients.of(server.url())) {
      StagedBatch batch = Clients.stage(client, "load", new Orders(10_000));
      List<Long> versions = new ArrayList<>();

      for (BatchStatus status = batch.submit();
          status.state() == BatchState.READY_FOR_PROCESSING;
          status = batch.status().orElseThrow()) {
        versions.add(write(client, "note-" + versions.size()));
      }

      assertThat(versions).last().isEqualTo(batch.await().version() + 1);
      assertThat(client.query(Query.of(Note.TYPE))).hasSameSizeAs(versions);
    }
  }

  private static long write(MyClient client, String id) {
    return client
        .executeBatchRequest(BatchRequest.builder().write(Note.TYPE, new Note(id)).build())
        .version();
  }
}
