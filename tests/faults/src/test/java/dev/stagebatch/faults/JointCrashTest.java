package dev.stagebatch.faults;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.fixtures.ServerProcess;
import dev.stagebatch.fixtures.TestPostgres;
import dev.stagebatch.http.MyClientProvider;
import dev.stagebatch.jdbc.JointTransactions;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Joint transactions whose client and server are killed. {@code -Dstagebatch.long} for more. */
@Timeout(value = 15, unit = TimeUnit.MINUTES)
class JointCrashTest {
  private final String database = TestPostgres.newDatabase();
  @TempDir Path directory;
  private Process teller;
  private Nodes server;

  @BeforeEach
  void start() throws SQLException {
    TestPostgres.ask(database, "CREATE TABLE booking (id text PRIMARY KEY)");
  }

  @AfterEach
  void stop() {
    killTeller();
    server.close();
  }

  /** The batch is sent between "after prepare" and "before commit". */
  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void betweenEachTwoSteps(boolean embedded) throws Exception {
    String store = embedded ? TestPostgres.newDatabase() : directory.resolve("store.db").toString();
    server = new Nodes(1, store);
    startTeller(
        embedded ? store : server.anyUrl(),
        database,
        "after start",
        "before end",
        "before prepare",
        "after prepare",
        "before commit",
        "after commit");
    assertThat(
            teller
                .inputReader(UTF_8)
                .lines()
                .filter(line -> line.startsWith("stopped"))
                .distinct()
                .limit(6)
                .toList())
        .hasSize(6);

    killTeller();
    server.killAndRestartOne();

    assertThat(recover()).isEqualTo(2);
    assertThat(agreedBookings()).containsExactly("after commit", "before commit");
  }

  @Test
  @EnabledIfSystemProperty(named = "stagebatch.long", matches = ".*")
  void atRandom() throws Exception {
    server = new Nodes(1, directory.resolve("store.db").toString());
    Random random = new Random(16);
    try (MyClient client = connect()) {
      client.create(Teller.TOTAL, new Teller.Booking("all", 0));
    }
    int kills = 50;
    int prepared = 0;
    for (int i = 0; i < kills; i++) {
      startTeller(server.anyUrl(), database);
      assertThat(teller.inputReader(UTF_8).lines().anyMatch("booking"::equals)).isTrue();
      Thread.sleep(100 + random.nextInt(500));
      if (i % 2 == 0) {
        CompletableFuture<Void> soon =
            CompletableFuture.runAsync(
                this::killTeller,
                CompletableFuture.delayedExecutor(random.nextInt(20), TimeUnit.MILLISECONDS));
        server.killAndRestartOne();
        soon.join();
      }
      killTeller();
      prepared += preparedBranches();
    }
    recover();

    List<String> bookings = agreedBookings();
    try (MyClient client = connect()) {
      assertThat(bookings)
          .hasSize((int) client.find(Teller.TOTAL, "all").orElseThrow().amount())
          .hasSizeGreaterThanOrEqualTo(kills);
    }
    assertThat(prepared).isGreaterThanOrEqualTo(kills / 2);
    server.assertDatabaseIsSound();
    System.out.printf(
        "%s kills left %s branches, among %s bookings.%n", kills, prepared, bookings.size());
  }

  private void startTeller(String... args) throws IOException {
    teller =
        ServerProcess.java(Nodes.JVM, Teller.class.getName(), args)
            .redirectError(ProcessBuilder.Redirect.INHERIT)
            .start();
  }

  private void killTeller() {
    teller.destroyForcibly().onExit().join();
  }

  private int recover() throws SQLException {
    // A prepare that was on its way may yet be carried out.
    Node.eventually()
        .until(
            () ->
                TestPostgres.ask(
                    database,
                    "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND backend_type = 'client backend'"),
            "1"::equals);
    try (MyClient client = connect();
        JointTransactions joint = JointTransactions.of("teller", client, Teller.source(database))) {
      return joint.recover();
    }
  }

  private List<String> agreedBookings() throws SQLException {
    assertThat(preparedBranches()).isZero();
    try (MyClient client = connect()) {
      List<String> stored = client.query(Query.of(Teller.BOOKING)).map(Teller.Booking::id).toList();
      assertThat(
              TestPostgres.ask(
                  database, "SELECT string_agg(id, ',' ORDER BY id COLLATE \"C\") FROM booking"))
          .isEqualTo(String.join(",", stored));
      return stored;
    }
  }

  private int preparedBranches() throws SQLException {
    return Integer.parseInt(
        TestPostgres.ask(
            database,
            "SELECT count(*) FROM pg_prepared_xacts WHERE database = current_database()"));
  }

  private MyClient connect() {
    return MyClientProvider.at(server.anyUrl()).createClient();
  }
}
