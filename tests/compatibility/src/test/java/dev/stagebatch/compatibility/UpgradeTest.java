package dev.stagebatch.compatibility;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import com.fasterxml.jackson.databind.JsonNode;
import dev.stagebatch.BatchRejectedException;
import dev.stagebatch.BatchRequest;
import dev.stagebatch.Change;
import dev.stagebatch.Commit;
import dev.stagebatch.Field;
import dev.stagebatch.MyClient;
import dev.stagebatch.OperationResult;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.StoreException;
import dev.stagebatch.compatibility.recorder.User;
import dev.stagebatch.fixtures.DatabaseKind;
import dev.stagebatch.fixtures.ServerProcess;
import dev.stagebatch.fixtures.TestPostgres;
import dev.stagebatch.fixtures.Verification;
import dev.stagebatch.http.MyClientProvider;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Today's server takes over a large store from the released jar, and is killed as it does. */
@EnabledIfSystemProperty(named = "stagebatch.long", matches = ".*")
@Timeout(value = 30, unit = TimeUnit.MINUTES)
class UpgradeTest {
  private static final int RESOURCES = 1_000_000;
  private static final List<String> SMALL_HEAP = List.of("-Xmx256m", "-XX:+ExitOnOutOfMemoryError");
  private static final ResourceType<JsonNode> ITEM =
      ResourceType.of("item", JsonNode.class, item -> item.get("id").asText());

  private static final String FORMAT = "SELECT max(version) FROM stagebatch_schema_history";

  record Member(String id, String email, long points) {}

  private static final Field<Long> POINTS = Field.of("points", Long.class);
  private static final ResourceType<Member> USER =
      ResourceType.of("user", Member.class, Member::id)
          .unique(Field.of("email", String.class))
          .index(POINTS);

  @TempDir Path scratch;

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aMillionResourcesOpenWholeAndTheReleaseCannotWrite(boolean postgres) throws Exception {
    String database = postgres ? TestPostgres.newDatabase() : scratch.resolve("old.db").toString();
    Path before = scratch.resolve("before.jsonl");
    Path after = scratch.resolve("after.jsonl");

    try (ServerProcess released = ServerProcess.start(serveRelease("fb9e829", database));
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
    Verification.assertSound(database);
  }

  @ParameterizedTest
  @EnumSource
  void format2KeepsItsIndexesAndHistoryAndTheReleaseCannotWrite(DatabaseKind kind)
      throws Exception {
    String database = kind.create(scratch);
    Path before = scratch.resolve("before.jsonl");
    Path after = scratch.resolve("after.jsonl");
    try (ServerProcess released = ServerProcess.start(serveRelease("f6394cd", database));
        MyClient old =
            MyClientProvider.at(released.url()).timeout(Duration.ofMinutes(10)).createClient();
        MyClient hasty =
            MyClientProvider.at(released.url()).timeout(Duration.ofSeconds(3)).createClient()) {
      fillWithHistory(old);
      List<Object> answers = answersOf(old);
      run(before, "export", "--url", released.url());
      if (kind == DatabaseKind.ROCKSDB) {
        released.kill(); // it holds the directory
      }

      killDuringUpgradeOfFormat2(kind, database);

      try (ServerProcess today = ServerProcess.start(SMALL_HEAP, "--db", database);
          MyClient client = MyClientProvider.at(today.url()).createClient()) {
        assertThatThrownBy(() -> hasty.delete(USER, id(500))).isInstanceOf(StoreException.class);
        run(after, "export", "--url", today.url());
        assertThat(Files.mismatch(before, after)).isEqualTo(-1);
        assertThat(answersOf(client)).isEqualTo(answers);
        assertThatThrownBy(() -> client.write(USER, new Member("new", id(500) + "@example.org", 0)))
            .isInstanceOf(BatchRejectedException.class);
        client.apply(client.history().undo("deletions"));
        assertThat(client.count(Query.of(USER))).isEqualTo(RESOURCES);
      }
    }
    Verification.assertSound(database);
    Process release = serveRelease("f6394cd", database).redirectErrorStream(true).start();
    assertThat(new String(release.getInputStream().readAllBytes(), UTF_8))
        .contains("It has format 3, from a newer release");
  }

  private static void fillWithHistory(MyClient client) {
    IntFunction<Member> member = i -> new Member(id(i), id(i) + "@example.org", i % 1000);
    client.apply(
        BatchRequest.builder()
            .writeAll(USER, IntStream.range(0, RESOURCES).mapToObj(member).toList())
            .build());
    for (int from = 0; from < RESOURCES / 10; from += 1000) {
      BatchRequest.Builder rewrite = BatchRequest.builder();
      IntStream.range(from, from + 1000).forEach(i -> rewrite.increment(USER, id(i), POINTS, 7L));
      client.apply(rewrite.build());
    }
    BatchRequest.Builder deletions = BatchRequest.builder().id("deletions");
    IntStream.range(0, 100).forEach(i -> deletions.delete(USER, id(i)));
    client.apply(deletions.build());
  }

  private static List<Object> answersOf(MyClient client) {
    Query<Member> some = Query.of(USER).where(POINTS.is(9L));
    List<Long> versions = client.history().after(0).map(Commit::version).toList();
    assertThat(versions).hasSize(102);
    return List.of(
        versions,
        client.queryVersioned(some).toList(),
        client.history().at(versions.get(0)).queryVersioned(some).toList(),
        client.history().at(versions.get(50)).queryVersioned(some).toList(),
        client.history().of(USER, id(2)).map(Change::before).toList());
  }

  /**
   * Only SQLite's upgrade has many steps. The others are killed during their one step, or just
   * after.
   */
  private void killDuringUpgradeOfFormat2(DatabaseKind kind, String database) throws Exception {
    switch (kind) {
      case SQLITE -> {
        String url = "jdbc:sqlite:" + database;
        String ask =
            "SELECT checksum IS NOT NULL FROM stagebatch_entry WHERE rowid >= (SELECT max(rowid) / 2 FROM stagebatch_entry) ORDER BY rowid LIMIT 1";
        killWhen(
            database,
            log ->
                "3".equals(TestPostgres.ask(url, FORMAT))
                    && "1".equals(TestPostgres.ask(url, ask)));
      }
      case ROCKSDB -> {
        Path marker = scratch.resolve("store/stagebatch.format");
        killWhen(database, log -> Files.readString(marker).contains("3"));
      }
      case POSTGRESQL -> {
        try (Connection holder = DriverManager.getConnection(database);
            Statement statement = holder.createStatement()) {
          holder.setAutoCommit(false);
          statement.execute("LOCK stagebatch_lock IN ACCESS SHARE MODE");
          String waiting =
              "SELECT 1 FROM pg_locks WHERE NOT granted AND mode = 'AccessExclusiveLock' AND relation = 'stagebatch_lock'::regclass";
          killWhen(database, log -> TestPostgres.ask(database, waiting) != null);
        }
      }
    }
  }

  private static ProcessBuilder serveRelease(String commit, String database) throws Exception {
    String jars = User.run(new ProcessBuilder("../../scripts/build-release.sh", commit));
    String jar = Path.of(jars.strip(), "stagebatch.jar").toString();
    return new ProcessBuilder(User.java(), "-jar", jar, "serve", "--port=0", "--db", database);
  }

  /** Starts today's server, and kills it once it has moved some rows of that table. */
  private void killAt(String table, String database) throws Exception {
    AtomicInteger atFirst = new AtomicInteger(Integer.MAX_VALUE);
    killWhen(
        database,
        log -> {
          if (!log.contains(table)) {
            return false;
          }
          int moved = entries(database);
          return moved > atFirst.accumulateAndGet(moved, Math::min);
        });
  }

  private interface Moment {
    boolean hasCome(String log) throws Exception;
  }

  /** Starts today's server, and kills it at a moment before it listens. */
  private void killWhen(String database, Moment moment) throws Exception {
    Path log = Files.createTempFile(scratch, "server", ".log");
    ProcessBuilder serve = ServerProcess.command(SMALL_HEAP, "serve", "--port=0", "--db", database);
    serve.environment().put("STAGEBATCH_LOG_LEVEL", "INFO");
    Process server = serve.redirectErrorStream(true).redirectOutput(log.toFile()).start();
    try {
      await()
          .pollInterval(Duration.ofMillis(20))
          .atMost(Duration.ofMinutes(5))
          .until(() -> moment.hasCome(Files.readString(log)));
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
