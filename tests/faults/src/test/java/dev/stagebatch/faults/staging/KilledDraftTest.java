package dev.stagebatch.faults.staging;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.BatchExecutionResult;
import dev.stagebatch.Effect;
import dev.stagebatch.Query;
import dev.stagebatch.fixtures.DatabaseKind;
import dev.stagebatch.fixtures.ServerProcess;
import dev.stagebatch.fixtures.Verification;
import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.server.StoreServer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** The server is killed ever later in the promotion of a large batch, among small ones. */
@Timeout(value = 20, unit = TimeUnit.MINUTES)
@EnabledIfSystemProperty(named = "stagebatch.long", matches = ".*")
class KilledDraftTest {
  private static final Duration LATER = Duration.ofMillis(400);

  private final Orders orders = new Orders(150_000);
  private final List<String> acknowledged = new ArrayList<>();

  @ParameterizedTest
  @EnumSource(names = {"ROCKSDB", "POSTGRESQL"})
  void itIsAppliedWholeAndOnceAndNoSmallBatchIsLost(DatabaseKind kind, @TempDir Path folder) {
    String database = kind.create(folder);
    try (ServerProcess server = ServerProcess.start(Clients.SMALL_HEAP, "--db", database);
        StoreClient client = Clients.of(server.url())) {
      Clients.stage(client, "load", orders).submit();
      server.kill();
    }

    int kills = 0;
    for (boolean completed = false; !completed; kills++) {
      try (ServerProcess server = ServerProcess.start(Clients.SMALL_HEAP, "--db", database);
          StoreClient client = Clients.of(server.url())) {
        for (Deadline end = Deadline.after(LATER.multipliedBy(kills + 1L));
            !end.hasPassed() && !completed; ) {
          String id = "note-" + acknowledged.size();
          client.create(Note.TYPE, new Note(id));
          acknowledged.add(id);
          int seen = client.findAll(Orders.ITEM, orders.sampleIds()).size();
          assertThat(seen).isIn(0, orders.sampleIds().size());
          completed = seen > 0;
        }
        server.kill();
      }
    }

    assertThat(kills).isGreaterThan(3);
    try (StoreServer server = StoreServer.builder().database(database).port(0).start();
        StoreClient client = Clients.of(server.url())) {
      BatchExecutionResult result = client.staged("load").await();
      assertThat(result.version()).as("a version that was taken ahead").isGreaterThan(1_000_000);
      assertThat(result.count(Effect.CREATED)).isEqualTo(orders.operations());
      assertThat(Clients.export(client).subList(0, orders.operations()))
          .isEqualTo(orders.lines().sorted().toList());
      assertThat(client.count(Query.of(Note.TYPE))).isEqualTo(acknowledged.size());
      assertThat(client.history().after(0)).hasSize(acknowledged.size() + 1);
    }
    Verification.assertSound(database);
    System.out.printf(
        "On %s the server was killed %d times, among %d small batches.%n",
        kind, kills + 1, acknowledged.size());
  }
}
