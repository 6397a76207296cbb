package dev.stagebatch.faults;

import static dev.stagebatch.faults.Node.eventually;
import static dev.stagebatch.fixtures.TestPostgres.ask;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.faults.Node.Attempt;
import dev.stagebatch.fixtures.TestPostgres;
import java.sql.SQLException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** What a node makes of PostgreSQL's errors, and of its silence. */
@Timeout(180)
class ConnectionTroubleTest {
  private static final String LOOK = "SELECT pg_is_in_recovery";

  private final String database = TestPostgres.newDatabase();

  /** Roles belong to the whole server, so each test names its own. */
  private final String role = "app_" + Long.toHexString(System.nanoTime());

  @Test
  void aHostThatDropsPacketsGives503WithoutAnySocketTimingOut() throws Exception {
    try (DatabaseProxy proxy = new DatabaseProxy(database);
        Node node = new Node(proxy.jdbcUrl() + "&socketTimeout=0")) {
      node.write("before");
      proxy.fallSilentAt("dropped");

      assertThat(node.commit("dropped").summary()).isEqualTo("503 unavailable");

      node.awaitState("down");
      assertThat(node.find("before").summary()).isEqualTo("503 unavailable");
      proxy.speakAgain();
      node.awaitState("up");
      node.write("dropped");
    }
  }

  @Test
  void aStatementThatIsMerelySlowIsLeftToFinish() throws Exception {
    try (Node node = new Node(database)) {
      onWrite("PERFORM pg_sleep(3.5)");
      Attempt slow = node.commit("slow");

      // Nor is it broken off when only the connection that watches the server is lost.
      eventually()
          .until(
              () ->
                  ask(
                      database,
                      "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = current_database() AND query LIKE 'SELECT pg_is_in_recovery%'"),
              "t"::equals);

      assertThat(slow.summary()).isEqualTo("200 COMPLETED");
    }
  }

  @Test
  void aSlowWatcherWhoseLoginIsRefusedCostsNoConnection() throws Exception {
    try (DatabaseProxy proxy = new DatabaseProxy(asNewRole());
        Node node = new Node(proxy.jdbcUrl())) {
      node.write("a");
      node.awaitFound("a");
      ask(database, "ALTER ROLE " + role + " NOLOGIN");

      eventually().until(proxy.stallUntilALogin(LOOK)::isDone);

      // No login succeeds, so these are the connections from before.
      node.awaitState("up");
      node.write("b");
      node.awaitFound("b");

      // Nor does a refusal cut them when the watcher has no connection.
      endSessions("query LIKE '" + LOOK + "%'");
      node.awaitState("down");
      node.write("c");
      node.awaitFound("c");
    }
  }

  @Test
  void aPauseThatTakesTheNodeDownForAMomentCostsNoConnection() throws Exception {
    try (DatabaseProxy proxy = new DatabaseProxy(database);
        Node node = new Node(proxy.jdbcUrl() + "&loginTimeout=3")) {
      node.write("a");
      node.awaitFound("a");
      proxy.queueLogins();

      eventually()
          .until(proxy.stall(LOOK, () -> eventually().until(() -> !node.isReady()))::isDone);

      // No login succeeds, so these are the connections from before.
      node.awaitState("up");
      node.write("b");
      node.awaitFound("b");
    }
  }

  @Test
  void aNodeThatCannotReadIsDownAlthoughItsWatcherIsConnected() throws Exception {
    try (Node node = new Node(asNewRole())) {
      node.write("a");
      node.awaitFound("a");
      ask(database, "ALTER ROLE " + role + " NOLOGIN");
      endSessions("query NOT LIKE '" + LOOK + "%'");

      eventually().until(() -> node.find("a").answer().status() == 503 && !node.isReady());

      node.awaitState("down");
      ask(database, "ALTER ROLE " + role + " LOGIN");
      node.awaitState("up");
    }
  }

  @Test
  void theWatcherOfAReadOnlyDatabaseKeepsItsConnectionUntilItHasAnother() throws Exception {
    String url = asNewRole();
    new Node(url).close();
    ask(database, "ALTER ROLE " + role + " SET default_transaction_read_only = on");
    try (DatabaseProxy proxy = new DatabaseProxy(url);
        Node node = new Node(proxy.jdbcUrl())) {
      eventually().until(() -> node.find("a").summary(), "200"::equals);
      ask(database, "ALTER ROLE " + role + " CONNECTION LIMIT 0");

      eventually().until(proxy.stallUntilALogin(LOOK)::isDone);

      node.awaitState("read-only");
    }
  }

  @Test
  void aDatabaseThatIsReadOnlyForNewSessionsIsShownAndLeftBehind() throws Exception {
    String alter = "ALTER DATABASE " + ask(database, "SELECT current_database()");
    new Node(database).close(); // the node that makes the tables has a session for writes already
    try (Node node = new Node(database)) {
      ask(database, alter + " SET default_transaction_read_only = on");

      assertThat(node.commit("a").summary()).isEqualTo("503 unavailable");
      node.awaitState("read-only");
      assertThat(node.find("a").summary()).isEqualTo("200");

      ask(database, "BEGIN READ WRITE; " + alter + " RESET ALL; COMMIT");
      node.write("a");
    }
  }

  @Test
  void noWorkGoesToAnotherServerThanTheWatchedOne() throws Exception {
    String started =
        "CREATE OR REPLACE FUNCTION public.pg_postmaster_start_time() RETURNS timestamptz RETURN ";
    try (Node node = new Node(asNewRole())) {
      // From now on, each login seems to reach another server.
      ask(database, started + "to_timestamp(pg_backend_pid())");
      ask(database, "ALTER ROLE " + role + " SET search_path = public, pg_catalog");
      endSessions("query NOT LIKE '" + LOOK + "%'");

      eventually().until(() -> node.commit("a").answer().status() == 503 && !node.isReady());

      ask(database, started + "to_timestamp(0)");
      node.write("a");
    }
  }

  @Test
  void aTransactionTimeoutMeansThatNothingWasApplied() throws Exception {
    try (Node node = new Node(database)) {
      trigger("stagebatch_lock", "RAISE SQLSTATE '25P04'"); // as PostgreSQL 17 does by itself

      assertThat(node.commit("a").summary()).isEqualTo("503 unavailable");
    }
  }

  @Test
  void aFailedCommitIsJudgedByItsCodeAndItsSessionInAnyLanguage() throws Exception {
    try (DatabaseProxy german = new DatabaseProxy(database);
        Node node = new Node(german.jdbcUrl())) {
      onWrite("RAISE SQLSTATE '53100' USING MESSAGE = 'Kein Platz mehr'");
      assertThat(node.commit("a").summary()).isEqualTo("507 storage-full");

      onWrite("RAISE SQLSTATE 'XX001' USING MESSAGE = 'Ungültige Seite'");
      assertThat(node.commit("a").answer().body()).contains("has met a damaged page.");

      onWrite("RAISE SQLSTATE '40P01' USING MESSAGE = 'Verklemmung'");
      assertThat(node.commit("a").summary()).isEqualTo("503 unavailable");

      onWrite("PERFORM pg_terminate_backend(pg_backend_pid())");
      assertThat(node.commit("a").summary()).isEqualTo("500 outcome-unknown");

      onWrite("RAISE NOTICE 'Nur ein Hinweis'");
      assertThat(node.commit("a").summary()).isEqualTo("200 COMPLETED");
    }
  }

  /** Returns the URL for a user who, unlike a superuser, can be kept out. */
  private String asNewRole() throws SQLException {
    ask(database, "CREATE ROLE %s LOGIN; GRANT ALL ON SCHEMA public TO %<s".formatted(role));
    return database.replace("user=postgres", "user=" + role);
  }

  private void endSessions(String condition) {
    String end =
        "SELECT count(pg_terminate_backend(pid)) FROM pg_stat_activity WHERE usename = '%s' AND %s"
            .formatted(role, condition);
    eventually().until(() -> ask(database, end), "0"::equals);
  }

  /** A batch's resources are written in the round trip that commits. */
  private void onWrite(String statement) throws SQLException {
    trigger("stagebatch_entry", statement);
  }

  private void trigger(String table, String statement) throws SQLException {
    ask(
        database,
        """
        CREATE OR REPLACE FUNCTION trouble() RETURNS trigger LANGUAGE plpgsql AS
          $$ BEGIN %s; RETURN NULL; END $$;
        CREATE OR REPLACE TRIGGER trouble BEFORE INSERT ON %s EXECUTE FUNCTION trouble()"""
            .formatted(statement, table));
  }
}
