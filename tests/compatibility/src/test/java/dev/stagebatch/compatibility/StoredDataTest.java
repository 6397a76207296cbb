package dev.stagebatch.compatibility;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.stagebatch.compatibility.recorder.Exchange;
import dev.stagebatch.compatibility.recorder.Recorder;
import dev.stagebatch.compatibility.recorder.Servers;
import dev.stagebatch.server.StoreServer;
import io.zonky.test.db.postgres.embedded.EmbeddedPostgres;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.Statement;
import java.time.Duration;
import java.util.Map;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Today's server opens what a release stored, and answers as that release did on reopening it. */
class StoredDataTest {
  @TempDir Path scratch;

  @ParameterizedTest
  @MethodSource(Release.ALL)
  void aSqliteFileOpensWhole(Release release) throws IOException {
    Path file = Files.copy(release.file(Recorder.SQLITE), scratch.resolve("copy.db"));

    audit(file.toString(), release.file(Recorder.auditOf(Recorder.SQLITE)));
  }

  @ParameterizedTest
  @MethodSource(Release.ALL)
  void aPostgresqlDumpOpensWhole(Release release) throws Exception {
    try (EmbeddedPostgres postgres =
        EmbeddedPostgres.builder().setPGStartupWait(Duration.ofMinutes(1)).start()) {
      try (Connection connection = postgres.getPostgresDatabase().getConnection();
          Statement statement = connection.createStatement()) {
        statement.setEscapeProcessing(false);
        statement.execute(Files.readString(release.file(Recorder.POSTGRESQL)));
      }

      audit(
          postgres.getJdbcUrl("postgres", "postgres"),
          release.file(Recorder.auditOf(Recorder.POSTGRESQL)));
    }
  }

  private void audit(String database, Path recording) throws IOException {
    try (StoreServer server = Servers.start(database, scratch)) {
      // This shows that the submitted batches were left to this server, and that it needs no push.
      Exchange.Request metrics = new Exchange.Request("GET", "/metrics", Map.of(), "");
      await()
          .atMost(Duration.ofMinutes(1))
          .untilAsserted(
              () ->
                  assertThat(metrics.sendTo(server.url()).body())
                      .contains(
                          "stagebatch_batches_total{outcome=\"completed\"} 1.0",
                          "stagebatch_batches_total{outcome=\"conflicted\"} 1.0"));

      Replay.against(server.url(), recording);
      FirstAnswers.assertAreGivenAgain(server.url());
    }
  }
}
