package dev.stagebatch.compatibility;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.compatibility.recorder.Archives;
import dev.stagebatch.compatibility.recorder.Exchange;
import dev.stagebatch.compatibility.recorder.Library;
import dev.stagebatch.compatibility.recorder.Recorder;
import dev.stagebatch.compatibility.recorder.Servers;
import dev.stagebatch.compatibility.recorder.User;
import dev.stagebatch.fixtures.Verification;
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

    audit(file.toString(), release, Recorder.SQLITE);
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

      audit(postgres.getJdbcUrl("postgres", "postgres"), release, Recorder.POSTGRESQL);
    }
  }

  @ParameterizedTest
  @MethodSource(Release.SINCE_0_2)
  void aRocksDbDirectoryOpensWhole(Release release) throws IOException {
    Path directory = scratch.resolve("rocksdb");
    Archives.unpack(release.file(Recorder.ROCKSDB), directory);

    audit("rocksdb:" + directory, release, Recorder.ROCKSDB);
  }

  private void audit(String database, Release release, String file) throws IOException {
    if (release.isAtLeast02()) {
      Verification.assertSound(database); // which the manual advises before the upgrade
    }
    try (StoreServer server = Servers.start(database, scratch)) {
      // This shows that the submitted batches were left to this server, and that it needs no push.
      await()
          .atMost(Duration.ofMinutes(1))
          .untilAsserted(
              () ->
                  assertThat(metrics(server))
                      .contains(
                          "stagebatch_batches_total{outcome=\"completed\"} 1.0",
                          "stagebatch_batches_total{outcome=\"conflicted\"} 1.0"));

      Replay.against(server.url(), release.file(Recorder.auditOf(file)));
      FirstAnswers.assertAreGivenAgain(release, server.url());
      if (release.isAtLeast02()) {
        assertStoredIndexesServeQueries(server);
      }
    }
    Verification.assertSound(database);
  }

  /** A scan gives the same results as an index, so only the metric tells which one has answered. */
  private static void assertStoredIndexesServeQueries(StoreServer server) throws IOException {
    try (MyClient library = new User(server.url()).client(Library.STORE)) {
      for (Query<?> query : Library.INDEXED_QUERIES) {
        double scanned = examined(server, "none");
        double indexed = examined(server, "used");

        assertThat(library.query(query)).as("the results of %s", query).isNotEmpty();

        assertThat(examined(server, "none")).as("scanned for %s", query).isEqualTo(scanned);
        assertThat(examined(server, "used")).as("looked up for %s", query).isGreaterThan(indexed);
      }
    }
  }

  private static double examined(StoreServer server, String index) throws IOException {
    String name = "stagebatch_query_resources_total{index=\"" + index + "\"} ";
    String line =
        metrics(server).lines().filter(each -> each.startsWith(name)).findAny().orElseThrow();
    return Double.parseDouble(line.substring(name.length()));
  }

  private static String metrics(StoreServer server) throws IOException {
    return new Exchange.Request("GET", "/metrics", Map.of(), "").sendTo(server.url()).body();
  }
}
