package dev.stagebatch.compatibility;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stagebatch.BatchRequest;
import dev.stagebatch.MyClient;
import dev.stagebatch.OperationResult;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.StoreException;
import dev.stagebatch.compatibility.recorder.User;
import dev.stagebatch.fixtures.ServerProcess;
import dev.stagebatch.fixtures.TestPostgres;
import dev.stagebatch.http.MyClientProvider;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.time.Duration;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Today's server takes over a large store from the released jar, and is killed as it does. */
@EnabledIfSystemProperty(named = "stagebatch.long", matches = ".*")
@Timeout(value = 30, unit = TimeUnit.MINUTES)
class UpgradeTest {
  private static final int RESOURCES = 1_000_000;
  private static final List<String> SMALL_HEAP = List.of("-Xmx256m", "-XX:+ExitOnOutOfMemoryError");
  private static final ResourceType<JsonNode> ITEM =
      ResourceType.of("item", JsonNode.class, item -> item.get("id").asText());

  @TempDir Path scratch;

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aMillionResourcesOpenWholeAndTheReleaseCannotWrite(boolean postgres) throws Exception {
    String database = postgres ? TestPostgres.newDatabase() : scratch.resolve("old.db").toString();
    String jars = User.run(new ProcessBuilder("../../scripts/build-release.sh", "fb9e829"));
    String jar = Path.of(jars.strip(), "stagebatch.jar").toString();
    Path before = scratch.resolve("before.jsonl");
    Path after = scratch.resolve("after.jsonl");

    try (ServerProcess released =
            ServerProcess.start(
                new ProcessBuilder(
                    User.java(), "-jar", jar, "serve", "--port=0", "--db", database));
        MyClient old =
            MyClientProvider.at(released.url()).timeout(Duration.ofSeconds(3)).createClient()) {
      run(
          scratch.resolve("out"),
          "import",
          lines().toString(),
          "--id=load",
          "--url",
          released.url());
      run(before, "export", "--url", released.url());

      killAt("stagebatch_resource", database);
      assertThatThrownBy(() -> old.delete(ITEM, id(1))).isInstanceOf(StoreException.class);
      killAt("stagebatch_link", database);

      try (ServerProcess today = ServerProcess.start(SMALL_HEAP, "--db", database);
          MyClient client = MyClientProvider.at(today.url()).createClient()) {
        assertThatThrownBy(() -> old.delete(ITEM, id(1))).isInstanceOf(StoreException.class);
        run(after, "export", "--url", today.url());

        assertThat(Files.mismatch(before, after)).isEqualTo(-1);
        assertThat(client.staged("load").await().results().map(OperationResult::version))
            .hasSize(RESOURCES)
            .containsOnly(1L);
        for (int order = 0; order < RESOURCES; order += 9_990) {
          assertThat(client.query(Query.of(ITEM).referencing(ITEM, id(order)))).hasSize(9);
        }
        assertThat(
                client
                    .executeBatchRequest(BatchRequest.builder().delete(ITEM, id(1)).build())
                    .version())
            .isEqualTo(2);
      }
    }
  }

  /** Starts today's server, and kills it once it has moved some rows of that table. */
  private void killAt(String table, String database) throws Exception {
    Path log = Files.createTempFile(scratch, "server", ".log");
    ProcessBuilder serve = ServerProcess.command(SMALL_HEAP, "serve", "--port=0", "--db", database);
    serve.environment().put("STAGEBATCH_LOG_LEVEL", "INFO");
    Process server = serve.redirectErrorStream(true).redirectOutput(log.toFile()).start();
    try {
      await().atMost(Duration.ofMinutes(5)).until(() -> Files.readString(log).contains(table));
      int moved = entries(database);
      await().atMost(Duration.ofMinutes(1)).until(() -> entries(database) > moved);
    } finally {
      server.destroyForcibly().waitFor();
    }
    assertThat(Files.readString(log)).doesNotContain("Listening");
  }

  private static int entries(String database) throws SQLException {
    String url = database.startsWith("jdbc:") ? database : "jdbc:sqlite:" + database;
    return Integer.parseInt(TestPostgres.ask(url, "SELECT count(*) FROM stagebatch_entry"));
  }

  private static void run(Path output, String... args) throws Exception {
    Process command =
        ServerProcess.command(SMALL_HEAP, args)
            .redirectOutput(output.toFile())
            .redirectError(ProcessBuilder.Redirect.INHERIT)
            .start();
    assertThat(command.waitFor()).isZero();
  }

  /** Orders with nine lines each, and now and then a value of 4 MB. */
  private Path lines() throws IOException {
    Path file = scratch.resolve("orders.jsonl");
    try (PrintWriter out = new PrintWriter(file.toFile(), UTF_8)) {
      for (int i = 0; i < RESOURCES; i++) {
        out.printf(
            "{\"type\":\"item\",\"id\":\"%s\",\"value\":{\"id\":\"%<s\",\"text\":\"%s\"},\"refs\":[%s]}%n",
            id(i),
            id(i).repeat(i % 50_000 == 5 ? 250_000 : 10),
            i % 10 == 0 ? "" : "{\"type\":\"item\",\"id\":\"" + id(i - i % 10) + "\"}");
      }
    }
    return file;
  }

  private static String id(int number) {
    return HexFormat.of().toHexDigits(number * 0x9E3779B97F4A7C15L);
  }
}
