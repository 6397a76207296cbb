package dev.stagebatch.faults;

import static dev.stagebatch.faults.Node.eventually;
import static dev.stagebatch.fixtures.TestPostgres.ask;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.stagebatch.fixtures.TestPostgres;
import java.io.File;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A real PgBouncer between a node and PostgreSQL. Skipped where none is installed. */
@Timeout(180)
class PgBouncerTest {
  @TempDir Path directory;
  private final String database = TestPostgres.newDatabase();
  private Process pgbouncer;

  @AfterEach
  void stop() {
    if (pgbouncer != null) {
      pgbouncer.destroyForcibly().onExit().join();
    }
  }

  @Test
  void sessionModeWorks() throws Exception {
    String pooled = start("pool_mode = session");

    try (Node node = new Node(pooled);
        Node other = new Node(pooled)) {
      node.write("a");

      other.awaitFound("a");
      assertThat(other.status("a").summary()).isEqualTo("200 COMPLETED");
      assertNoAdvisoryLock();
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"transaction", "statement"})
  void aModeThatSharesSessionsIsRefusedAlsoWhileThePoolIsIdle(String mode) throws Exception {
    assertRefused(start("pool_mode = " + mode));
  }

  @Test
  void transactionModeIsRefusedAlsoWhenTwoClientsGetDifferentSessions() throws Exception {
    String pooled =
        start("pool_mode = transaction\nserver_round_robin = 1") + "&prepareThreshold=0";
    try (Connection holder = DriverManager.getConnection(pooled);
        Statement statement = holder.createStatement()) {
      statement.execute("BEGIN");
      ask(pooled, "SELECT 'from a second session'");
      statement.execute("COMMIT");
    }

    assertRefused(pooled);
  }

  private void assertRefused(String pooled) throws SQLException {
    assertThatThrownBy(() -> new Node(pooled).close())
        .isInstanceOf(IllegalStateException.class)
        .hasMessageContainingAll("PgBouncer", "pool_mode = session");
    assertNoAdvisoryLock();
  }

  private void assertNoAdvisoryLock() throws SQLException {
    assertThat(
            ask(
                database,
                "SELECT count(*) FROM pg_locks JOIN pg_database d ON d.oid = database WHERE locktype = 'advisory' AND datname = current_database()"))
        .isEqualTo("0");
  }

  /** Returns the URL that leads through it. */
  private String start(String settings) throws IOException {
    Optional<Path> program =
        Stream.of(
                (System.getenv("PATH") + File.pathSeparator + "/usr/sbin")
                    .split(File.pathSeparator))
            .map(each -> Path.of(each, "pgbouncer"))
            .filter(Files::isExecutable)
            .findFirst();
    assumeTrue(program.isPresent(), "pgbouncer is not installed");
    URI target = URI.create(database.substring("jdbc:".length()));
    int port;
    try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      port = free.getLocalPort();
    }
    String user = System.getProperty("user.name").equals("root") ? "user = nobody" : "";
    Path file =
        Files.writeString(
            directory.resolve("pgbouncer.ini"),
            """
            [databases]
            pooled = host=127.0.0.1 port=%d dbname=%s user=postgres
            [pgbouncer]
            listen_addr = 127.0.0.1
            listen_port = %d
            unix_socket_dir =
            auth_type = any
            ignore_startup_parameters = extra_float_digits
            default_pool_size = 40
            %s
            %s
            """
                .formatted(target.getPort(), target.getPath().substring(1), port, user, settings));
    pgbouncer =
        new ProcessBuilder(program.get().toString(), file.toString())
            .redirectErrorStream(true)
            .redirectOutput(directory.resolve("pgbouncer.log").toFile())
            .start();
    String url = "jdbc:postgresql://127.0.0.1:" + port + "/pooled?user=postgres";
    eventually().ignoreExceptions().until(() -> ask(url, "SELECT 1"), "1"::equals);
    return url;
  }
}
