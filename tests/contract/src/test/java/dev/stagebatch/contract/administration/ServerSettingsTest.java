package dev.stagebatch.contract.administration;

import static dev.stagebatch.Effect.CREATED;
import static dev.stagebatch.Effect.UNCHANGED;
import static dev.stagebatch.Effect.UPDATED;
import static dev.stagebatch.contract.support.Item.ITEM;
import static dev.stagebatch.contract.support.Item.item;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.stagebatch.BatchRejectedException;
import dev.stagebatch.BatchRequest;
import dev.stagebatch.BatchState;
import dev.stagebatch.BatchStateException;
import dev.stagebatch.BatchStatus;
import dev.stagebatch.Follower;
import dev.stagebatch.MyClient;
import dev.stagebatch.OperationResult;
import dev.stagebatch.StagedBatch;
import dev.stagebatch.Transaction;
import dev.stagebatch.Versioned;
import dev.stagebatch.contract.support.Contract;
import dev.stagebatch.contract.support.Deployment.Backend;
import dev.stagebatch.contract.support.Handlers;
import dev.stagebatch.contract.support.Servers;
import dev.stagebatch.http.MyClientProvider;
import dev.stagebatch.server.StoreServer;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.Statement;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

/** The promises that need a server to be restarted, configured or held up. */
@ParameterizedClass(name = "{0}")
@EnumSource(
    value = Backend.class,
    names = {"SQLITE", "ROCKSDB", "POSTGRESQL"})
class ServerSettingsTest {
  @Parameter Backend backend;
  @TempDir Path directory;

  private String database;
  private StoreServer server;
  private MyClient client;

  @BeforeEach
  void createDatabase() {
    database = Servers.newDatabase(backend, directory);
  }

  @AfterEach
  void stop() {
    if (server != null) {
      client.close();
      server.close();
    }
  }

  @Test
  void resourcesVersionsOutcomesAndStagedPartsSurviveARestart() {
    start(StoreServer.builder());
    BatchRequest request =
        Contract.batch(item("parent", 1), item("child", 1, "parent")).id("first").build();
    List<OperationResult> results = client.executeBatchRequest(request).results().toList();
    client.staged("open").append(Contract.batch(item("late", 1, "child")).build());
    client.staged("dropped").discard();
    stop();

    start(StoreServer.builder());

    assertThat(client.executeBatchRequest(request).results()).containsExactlyElementsOf(results);
    assertThatThrownBy(() -> client.delete(ITEM, "parent"))
        .isInstanceOf(BatchRejectedException.class);
    assertThat(client.staged("dropped").status().map(BatchStatus::state))
        .contains(BatchState.DISCARDED);
    client.staged("open").submit();
    assertThat(client.staged("open").await().version()).isEqualTo(2);
  }

  @Test
  void idleBatchesAreDiscardedAndOutcomesForgottenAfterTheConfiguredTimes() {
    start(StoreServer.builder().idleTimeout(Duration.ofMillis(1)));
    String generated = client.executeBatchRequest(Contract.batch(item("a", 1)).build()).batchId();
    client.staged("idle").append(Contract.batch(item("b", 1)).build());

    assertThatThrownBy(() -> client.staged("idle").await(Duration.ofMinutes(1)))
        .isInstanceOf(BatchStateException.class)
        .hasMessageContaining("was idle");
    stop();

    start(StoreServer.builder().retention(Duration.ofMillis(1)));
    client.apply(Contract.batch(item("a", 2)).id("own").build());
    await().atMost(Duration.ofMinutes(1)).until(() -> client.staged("own").status().isEmpty());

    assertThat(
            client
                .executeBatchRequest(Contract.batch(item("a", 3)).id("own").build())
                .count(UPDATED))
        .isEqualTo(1);
    assertThat(client.staged(generated).discard().state())
        .as("kept as long as was promised")
        .isEqualTo(BatchState.COMPLETED);
  }

  @Test
  void aBatchTakesTheConfiguredNumberOfOperationsAndNoMore() {
    start(StoreServer.builder().maxOperations(5));
    BatchRequest five = Contract.batch(Contract.numbered(5)).build();
    BatchRequest six = Contract.batch(Contract.numbered(6)).build();
    StagedBatch staged = client.staged("b");
    staged.append(five);

    assertThatThrownBy(() -> client.executeBatchRequest(six)).hasMessageContaining("5 operations");
    assertThatThrownBy(() -> client.dryRun(six)).hasMessageContaining("5 operations");
    assertThatThrownBy(() -> staged.append(Contract.batch(item("a", 1)).build()))
        .hasMessageContaining("5 operations");
    staged.submit();
    assertThat(staged.await().count(CREATED)).isEqualTo(5);
    assertThat(client.executeBatchRequest(five).count(UNCHANGED)).isEqualTo(5);
  }

  @Test
  void aFollowersCommitsAreHandledOnceIfTogetherTheyAreTooLarge() {
    start(StoreServer.builder().maxOperations(2));
    Follower follower = client.history().follower("f");
    follower.startAfter(0);
    Stream.of(Contract.numbered(4)).forEach(each -> client.write(ITEM, each));
    List<Long> runs = new ArrayList<>();

    int handled =
        follower.poll(
            Duration.ZERO,
            (commit, tx) -> {
              runs.add(commit.version());
              Handlers.addUp(commit, tx);
            });

    assertThat(handled).isEqualTo(4);
    assertThat(runs).containsExactly(1L, 2L, 3L, 4L);
    assertThat(Contract.get(client, "total").n()).isEqualTo(6);
  }

  @Test
  void readersDoNotWaitForAWriter() throws Exception {
    start(StoreServer.builder());
    // No other connection can hold RocksDB. The storage contract shows the same from within.
    assumeTrue(backend != Backend.ROCKSDB);
    client.apply(Contract.batch(item("a", 1)).id("b").build());
    CompletableFuture<Void> waitingWrite;

    try (Connection writer =
            DriverManager.getConnection(
                backend == Backend.SQLITE ? "jdbc:sqlite:" + database : database);
        Statement statement = writer.createStatement()) {
      writer.setAutoCommit(false);
      if (backend == Backend.POSTGRESQL) {
        statement.execute("SELECT FROM stagebatch_lock FOR UPDATE");
      }
      assertThat(statement.executeUpdate("DELETE FROM stagebatch_entry")).isPositive();
      waitingWrite = CompletableFuture.runAsync(() -> client.write(ITEM, item("a", 2)));

      for (int i = 0; i < 10; i++) {
        assertThat(
                client
                    .executeInTransaction((Transaction tx) -> Contract.get(tx, "a").n())
                    .longValue())
            .isEqualTo(1);
        assertThat(client.query(Contract.ALL)).containsExactly(item("a", 1));
        assertThat(client.staged("b").await().version()).isEqualTo(1);
      }
      assertThat(waitingWrite).isNotDone();
      writer.rollback();
    }

    waitingWrite.get();
    assertThat(client.findVersioned(ITEM, "a")).contains(new Versioned<>(item("a", 2), 2));
  }

  private void start(StoreServer.Builder builder) {
    server = builder.database(database).port(0).start();
    client = MyClientProvider.at(server.url()).createClient();
  }
}
