package dev.stagebatch.contract.batches;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeFalse;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.BatchStateException;
import dev.stagebatch.Commit;
import dev.stagebatch.Field;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.contract.support.ClockedServer;
import dev.stagebatch.contract.support.Contract;
import dev.stagebatch.contract.support.Deployment;
import dev.stagebatch.contract.support.OnEveryStorage;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The store deletes resources after their time, by itself. */
@OnEveryStorage
class ExpiryTest extends Contract {
  private static final Field<Instant> ENDS = Field.of("ends", Instant.class);
  private static final ResourceType<Session> PLAIN =
      ResourceType.of("session", Session.class, Session::id).references("session", Session::parent);
  private static final ResourceType<Session> SESSION = PLAIN.expiresAt(ENDS);
  private static final Instant PAST = Instant.parse("2020-01-01T00:00:00Z");

  record Session(String id, Instant ends, String parent) {}

  @Test
  void dueResourcesGoInCommitsThatCanBeUndoneAndOthersStay() {
    assumeTrue(LONG || deployment != Deployment.MEMORY, "The mock waits 50 seconds.");
    List<Session> held =
        IntStream.range(0, 300).mapToObj(i -> new Session("held" + i, PAST, null)).toList();
    BatchRequest.Builder old = batch().writeAll(PLAIN, held);
    held.forEach(each -> old.write(PLAIN, new Session("holder-" + each.id, null, each.id)));
    execute(old.write(PLAIN, new Session("due", PAST.plusSeconds(1), "due")));
    client.count(Query.of(SESSION).where(ENDS.isMissing()));
    assertThat(storeOf(client).admin().indexes()).as("A query declares no expiry.").isEmpty();

    long version =
        execute(batch().write(SESSION, new Session("later", Instant.now().plusSeconds(600), null)))
            .version();
    await().atMost(Duration.ofMinutes(1)).until(() -> other.find(PLAIN, "due").isEmpty());

    Commit expiry = client.history().after(version).findFirst().orElseThrow();
    assertThat(expiry.keys()).containsExactly(PLAIN.key("due"));
    assertThat(other.count(Query.of(PLAIN))).isEqualTo(601);
    client.apply(
        client.history().undo(expiry.batchId()).toBuilder()
            .write(PLAIN, new Session("due", null, null))
            .build());
    assertThat(other.find(PLAIN, "due")).isPresent();
  }

  @Test
  void anotherExpiryFailsItsBatchUntilTheFirstIsDropped() {
    ResourceType<Session> renamed = PLAIN.expiresAt(ENDS.formerly("until"));
    Session session = new Session("a", null, null);
    client.delete(SESSION, "a");

    assertThatThrownBy(() -> client.write(renamed, session))
        .isInstanceOf(BatchStateException.class)
        .hasMessageContainingAll(
            "session(ends formerly until) expires", "has the expiry session(ends) expires");
    assertThat(other.find(PLAIN, "a")).isEmpty();
    assertThat(storeOf(client).admin().dropIndexes("session(ends) expires")).hasSize(1);
    client.write(renamed, session);
    assertThat(other.find(PLAIN, "a")).isPresent();
  }

  @Test
  void onPostgresqlTheDatabasesClockDecidesAndElseTheServers(@TempDir Path directory) {
    assumeFalse(deployment.isEmbedded(), "It sets a server's clock.");
    try (ClockedServer server = new ClockedServer(deployment.backend, directory);
        MyClient ahead = server.connect()) {
      server.skipMinutes(60);
      ahead.apply(
          batch()
              .write(SESSION, new Session("due", PAST, null))
              .write(SESSION, new Session("soon", Instant.now().plusSeconds(600), null))
              .build());

      await().atMost(Duration.ofMinutes(1)).until(() -> ahead.find(PLAIN, "due").isEmpty());

      assertThat(ahead.find(PLAIN, "soon").isPresent())
          .isEqualTo(deployment.backend == Deployment.Backend.POSTGRESQL);
      assertThat(server.findings()).isEmpty();
    }
  }
}
