package dev.stagebatch.faults;

import static dev.stagebatch.faults.Node.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.faults.Node.Attempt;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.function.Supplier;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Two nodes, as a user with no privileges, on a primary with a synchronous standby. */
@Timeout(180)
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class StandbyTest {
  private static final String WAITING = " FROM pg_stat_activity WHERE wait_event = 'SyncRep'";
  private static final String UNKNOWN = "500 outcome-unknown";
  private static final String UNAVAILABLE = "503 unavailable";
  private static final String COMPLETED = "200 COMPLETED";

  @TempDir static Path directory;
  private static DurablePostgres primary;
  private static DurablePostgres standby;
  private static Node node;
  private static Node other;

  @BeforeAll
  static void start() throws Exception {
    primary = new DurablePostgres(directory.resolve("primary"));
    primary.ask("CREATE ROLE app LOGIN; GRANT ALL ON SCHEMA public TO app");
    // This would hide the warning of a cancelled wait.
    primary.ask("ALTER ROLE app SET client_min_messages = error");
    standby = primary.startSynchronousStandby(directory.resolve("standby"));
    node = new Node(url(standby, primary));
    other = new Node(url(primary));
  }

  @AfterEach
  void mend() throws Exception {
    standby.restart();
    standby.ask("SELECT pg_wal_replay_resume() WHERE pg_is_in_recovery()");
    primary.reload("default_transaction_read_only", "off");
    primary.reload("synchronous_commit", "on");
  }

  @AfterAll
  static void stop() throws Exception {
    for (AutoCloseable each : new AutoCloseable[] {node, other, standby, primary}) {
      if (each != null) {
        each.close();
      }
    }
  }

  @Test
  void aCommitWhoseWaitIsCancelledIsUnknownUntilTheStandbyHasIt() throws Exception {
    loseStandby();

    assertThat(cutShort("pg_cancel_backend", () -> node.commit("cancelled"))).isEqualTo(UNKNOWN);

    // A replay changes no row, and must wait all the same.
    assertThat(cutShort("pg_cancel_backend", () -> other.commit("cancelled"))).isEqualTo(UNKNOWN);
    assertNoNodeVouchesUntilTheStandbyIsBack("cancelled");
  }

  @Test
  void aCommitThatWaitedAsThePrimaryRestartedIsNotCompletedUntilTheStandbyHasIt() throws Exception {
    loseStandby();
    Attempt commit = waiting(() -> node.commit("restarted"));

    primary.kill();
    primary.restart();

    assertThat(commit.summary()).isEqualTo(UNKNOWN);
    assertNoNodeVouchesUntilTheStandbyIsBack("restarted");
  }

  @Test
  void aCommitThatIsGivenUpLeavesNoSessionWaiting() throws Exception {
    try (Node hasty = new Node(url(primary) + "&socketTimeout=3")) {
      loseStandby();

      assertThat(waiting(() -> hasty.commit("given-up")).summary()).isEqualTo(UNKNOWN);

      eventually().until(() -> waiters() == 0);
    }
  }

  @Test
  void aPartOrADiscardThatTheStandbyLacksIsNotVouchedFor() throws Exception {
    loseStandby();

    assertThat(cutShort("pg_terminate_backend", () -> node.append("staged", "1")))
        .isEqualTo(UNKNOWN);
    assertThat(cutShort("pg_terminate_backend", () -> node.discard("dropped"))).isEqualTo(UNKNOWN);

    assertThat(cutShort("pg_cancel_backend", () -> other.append("staged", "1"))).isEqualTo(UNKNOWN);
    assertThat(
            List.of(
                other.status("staged"),
                other.discard("dropped"),
                other.append("dropped", "1"),
                other.send("GET", "batches/dropped/results", null)))
        .map(Attempt::summary)
        .containsOnly(UNAVAILABLE);
    standby.restart();
    eventually().until(() -> other.status("staged").summary(), "200 NEW"::equals);
    eventually().until(() -> other.append("dropped", "1").summary(), "409 batch-discarded"::equals);
  }

  @Test
  void commitsWaitForTheStandbyHoweverSynchronousCommitIsLowered() throws Exception {
    loseStandby();

    for (String level : List.of("local", "off")) {
      primary.reload("synchronous_commit", level);
      assertThat(cutShort("pg_cancel_backend", () -> node.commit(level))).isEqualTo(UNKNOWN);
    }
    primary.reload("synchronous_commit", "on");
    // As a setting of the role or the database does, this holds from the login on.
    try (Node local = new Node(url(primary) + "&options=-c%20synchronous_commit=local")) {
      assertThat(cutShort("pg_cancel_backend", () -> local.commit("login"))).isEqualTo(UNKNOWN);
    }
  }

  @Test
  void remoteApplyIsTakenUpFromAReloadAndKeptFromTheStart() throws Exception {
    node.write("before");
    primary.reload("synchronous_commit", "remote_apply");
    try (Node applying = new Node(url(primary))) {
      pauseReplay();
      assertThat(cutShort("pg_cancel_backend", () -> node.commit("raised"))).isEqualTo(UNKNOWN);
      primary.reload("synchronous_commit", "on");

      Attempt commit = waiting(() -> applying.commit("applied"));

      other.awaitState("no-standby"); // it is connected, but does not answer
      standby.ask("SELECT pg_wal_replay_resume()");
      assertThat(commit.summary()).isEqualTo(COMPLETED);
    }
  }

  @Test
  void anIdleNodeShowsThatTheStandbyIsGoneAndStillReads() throws Exception {
    loseStandby();

    node.awaitState("no-standby");

    node.awaitFound("before");
    standby.restart();
    node.awaitState("up");
  }

  @Test
  void aUserWhoMayNotSeeTheStandbysCanStillWork() throws Exception {
    primary.ask("REVOKE SELECT ON pg_stat_replication FROM PUBLIC");
    try (Node blind = new Node(url(primary))) {
      blind.write("blind");
      blind.awaitState("up");
    } finally {
      primary.ask("GRANT SELECT ON pg_stat_replication TO PUBLIC");
    }
  }

  @Test
  void aStatusNeedsNoRightToChangeTheMigrationsAndWaitsForNoWriter() throws Exception {
    node.write("before");
    primary.ask("REVOKE UPDATE ON stagebatch_schema_history FROM app");
    try (Connection holder = DriverManager.getConnection(DurablePostgres.jdbcUrl(primary));
        Statement statement = holder.createStatement()) {
      statement.execute("BEGIN; LOCK stagebatch_entry IN SHARE MODE");
      Attempt writer = node.commit("held"); // it stops with the store's lock in hand
      eventually().until(() -> primary.ask("SELECT bool_and(granted) FROM pg_locks"), "f"::equals);

      eventually().until(() -> node.status("before").summary(), COMPLETED::equals);

      assertThat(writer.future()).isNotDone();
      statement.execute("ROLLBACK");
      assertThat(writer.summary()).isEqualTo(COMPLETED);
    } finally {
      primary.ask("GRANT UPDATE ON stagebatch_schema_history TO app");
    }
  }

  @Test
  void aPrimaryThatIsFullGoesOnServingTheConnectionsThatItHas() throws Exception {
    other.write("full");
    other.awaitFound("full");
    primary.ask("ALTER ROLE app CONNECTION LIMIT 0");
    try {
      eventually()
          .until(
              () ->
                  primary.ask(
                      "SELECT count(pg_terminate_backend(pid)) FROM pg_stat_activity WHERE usename = 'app' AND query ~ 'pg_stat_replication|pg_is_in_recovery'"),
              "0"::equals);
      other.awaitState("down");

      other.awaitFound("full");
    } finally {
      primary.ask("ALTER ROLE app CONNECTION LIMIT -1");
    }
  }

  @Test
  void readsGoOnAtAReadOnlyPrimaryAndNeverAtItsStandby() throws Exception {
    pauseReplay();
    node.write("recent");

    primary.reload("default_transaction_read_only", "on");
    primary.ask(
        "SELECT count(pg_terminate_backend(pid)) FROM pg_stat_activity WHERE usename = 'app'");

    try (Node late = new Node(url(standby, primary))) {
      for (Node each : List.of(node, late)) {
        each.awaitFound("recent");
        each.awaitState("read-only");
        eventually().until(() -> each.status("recent").summary(), COMPLETED::equals);
        assertThat(each.commit("refused").summary()).isEqualTo(UNAVAILABLE);
      }
      primary.reload("default_transaction_read_only", "off");
      late.write("refused");
    }
    assertThatThrownBy(() -> new Node(url(standby)).close()).hasMessageContaining("is a standby");
  }

  @Test
  void theFirstWriteSucceedsOnceThePrimaryIsNoLongerReadOnly() throws Exception {
    node.write("before");
    primary.ask("CREATE ROLE clerk LOGIN IN ROLE app");
    primary.ask("ALTER ROLE clerk SET default_transaction_read_only = on");
    try (Node clerk = new Node(url(primary).replace("user=app", "user=clerk"))) {
      // This opens a write connection.
      eventually().until(() -> clerk.status("before").summary(), COMPLETED::equals);

      primary.ask("ALTER ROLE clerk RESET ALL");
      clerk.awaitState("up");

      assertThat(clerk.commit("first").summary()).isEqualTo(COMPLETED);
    }
  }

  @Test
  @Order(Integer.MAX_VALUE) // it leaves two primaries
  void aNodeLeavesAReadOnlyPrimaryForAPromotedStandbyAndDoesNotGoBack() throws Exception {
    node.write("before");
    primary.reload("default_transaction_read_only", "on");
    standby.promote();

    node.write("after");
    node.awaitFound("after");

    standby.close();
    node.awaitState("down");
    assertThat(node.find("after").summary()).isEqualTo(UNAVAILABLE);
  }

  private static void assertNoNodeVouchesUntilTheStandbyIsBack(String id) throws Exception {
    for (Node each : List.of(node, other)) {
      each.awaitFound(id); // the primary shows it
    }
    List<Attempt> answers =
        List.of(node, other).stream()
            .flatMap(
                each ->
                    List.of(
                        each.status(id),
                        each.discard(id),
                        each.send("GET", "batches/" + id + "/results", null),
                        each.send("POST", "batches/" + id + "/submit", ""))
                        .stream())
            .toList();
    assertThat(answers).map(Attempt::summary).containsOnly(UNAVAILABLE);
    eventually().until(() -> waiters() == 0); // none has left a session behind

    standby.restart();

    eventually().until(() -> other.status(id).summary(), COMPLETED::equals);
    node.write(id);
  }

  private static void loseStandby() throws Exception {
    node.write("before");
    other.write("before");
    standby.close();
  }

  private static void pauseReplay() throws SQLException {
    standby.ask("SELECT pg_wal_replay_pause()");
    eventually()
        .until(() -> standby.ask("SELECT pg_get_wal_replay_pause_state()"), "paused"::equals);
  }

  /** Returns the answer to a request whose wait for the standby an operator ends. */
  private static String cutShort(String function, Supplier<Attempt> request) throws SQLException {
    Attempt attempt = waiting(request);
    primary.ask("SELECT count(" + function + "(pid))" + WAITING);
    return attempt.summary();
  }

  private static Attempt waiting(Supplier<Attempt> request) {
    eventually().until(() -> waiters() == 0);
    Attempt attempt = request.get();
    eventually().until(() -> attempt.future().isDone() || waiters() > 0);
    assertThat(attempt.future()).as("a request that must wait for the standby").isNotDone();
    return attempt;
  }

  private static int waiters() throws SQLException {
    return Integer.parseInt(primary.ask("SELECT count(*)" + WAITING + " AND usename = 'app'"));
  }

  private static String url(DurablePostgres... servers) {
    return DurablePostgres.jdbcUrl(servers).replace("user=postgres", "user=app");
  }
}
