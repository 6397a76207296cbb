package dev.stagebatch.faults.staging;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.stagebatch.fixtures.ServerProcess;
import dev.stagebatch.fixtures.TestPostgres;
import dev.stagebatch.fixtures.Verification;
import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.server.StoreServer;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.condition.OS;

/** Two nodes share a PostgreSQL database, and the one that is promoting a batch fails. */
@Timeout(value = 5, unit = TimeUnit.MINUTES)
class TakeoverTest {
  private final Orders orders = new Orders(3000);
  private final String database = TestPostgres.newDatabase();
  private final PostgresGate gate = new PostgresGate(database);

  @Test
  void anotherNodeFinishesForOneThatDies() throws Exception {
    try (ServerProcess first = startPromoting();
        StoreServer second = StoreServer.builder().database(database).port(0).start();
        StoreClient client = Clients.of(second.url())) {
      gate.awaitRival();
      first.kill();
      gate.release();

      await().atMost(Clients.PATIENCE).until(() -> gate.storedResources() > 0);
      Clients.assertAppliedOnce(client, "load", orders);
    }
  }

  @Test
  @DisabledOnOs(OS.WINDOWS)
  @EnabledIfSystemProperty(named = "stagebatch.long", matches = ".*")
  void anotherNodeFinishesForOneThatFreezesWhichThenChangesNothing() throws Exception {
    List<ProcessHandle> others = ProcessHandle.current().children().toList();
    try (ServerProcess first = startPromoting();
        StoreServer second = StoreServer.builder().database(database).port(0).start();
        StoreClient client = Clients.of(second.url());
        StoreClient thawed = Clients.of(first.url())) {
      List<ProcessHandle> node =
          ProcessHandle.current().children().filter(child -> !others.contains(child)).toList();
      assertThat(node).hasSize(1);
      signal(node.get(0), "STOP");
      try {
        gate.release();
        Clients.assertAppliedOnce(client, "load", orders);
        client.delete(Orders.ITEM, Orders.id(1));
      } finally {
        signal(node.get(0), "CONT");
      }

      // It queues behind what is left of that node's promotion.
      thawed.write(Note.TYPE, new Note("after"));

      assertThat(thawed.findVersioned(Note.TYPE, "after").orElseThrow().version()).isEqualTo(3);
      assertThat(thawed.find(Orders.ITEM, Orders.id(1))).isEmpty();
      assertThat(thawed.staged("load").await().version()).isOne();
    }
    Verification.assertSound(database);
  }

  private ServerProcess startPromoting() throws Exception {
    ServerProcess node = ServerProcess.start(Clients.QUICK_START, "--db", database);
    try (StoreClient client = Clients.of(node.url())) {
      gate.shut();
      Clients.stage(client, "load", orders).submit();
      gate.awaitPromotion();
      return node;
    } catch (Exception e) {
      node.kill();
      throw e;
    }
  }

  private static void signal(ProcessHandle node, String name) throws Exception {
    assertThat(new ProcessBuilder("sh", "-c", "kill -" + name + " " + node.pid()).start().waitFor())
        .isZero();
  }
}
