package dev.stagebatch.server.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import io.zonky.test.db.postgres.embedded.EmbeddedPostgres;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.slf4j.LoggerFactory;

/** A PostgreSQL of a test's own that really flushes, and can be killed and given a standby. */
final class DurablePostgres implements AutoCloseable {
  private static final Duration PATIENCE = Duration.ofMinutes(1);

  private final Path directory;
  private EmbeddedPostgres server;
  private boolean running;

  DurablePostgres(Path directory) throws IOException, SQLException {
    this.directory = directory;
    start(0);
  }

  /** Returns a URL that leads to whichever of the servers is the primary. */
  static String jdbcUrl(DurablePostgres... servers) {
    return Stream.of(servers)
        .map(each -> "127.0.0.1:" + each.server.getPort())
        .collect(Collectors.joining(",", "jdbc:postgresql://", "/postgres?user=postgres"));
  }

  /** Makes a standby from a cold copy, and returns once every commit waits for it. */
  DurablePostgres startSynchronousStandby(Path copy) throws IOException, SQLException {
    close();
    try (Stream<Path> files = Files.walk(directory)) {
      for (Path file : files.toList()) {
        Files.copy(
            file, copy.resolve(directory.relativize(file)), StandardCopyOption.COPY_ATTRIBUTES);
      }
    }
    Files.createFile(copy.resolve("standby.signal"));
    Files.writeString(
        copy.resolve("postgresql.auto.conf"),
        "primary_conninfo = 'host=127.0.0.1 user=postgres port=" + server.getPort() + "'\n");
    Files.writeString(
        directory.resolve("postgresql.auto.conf"), "synchronous_standby_names = '*'\n");
    restart();
    DurablePostgres standby = new DurablePostgres(copy);
    await()
        .atMost(PATIENCE)
        .until(() -> ask("SELECT max(sync_state) FROM pg_stat_replication"), "sync"::equals);
    return standby;
  }

  void promote() throws SQLException {
    assertThat(ask("SELECT pg_promote()")).isEqualTo("t");
  }

  /** Sends SIGKILL to all of this server's processes, as if its machine had died. */
  void kill() throws IOException {
    Path pidFile = directory.resolve("postmaster.pid");
    ProcessHandle postmaster =
        ProcessHandle.of(Long.parseLong(Files.readAllLines(pidFile).get(0))).orElseThrow();
    List<ProcessHandle> processes =
        Stream.concat(Stream.of(postmaster), postmaster.descendants()).toList();
    processes.forEach(ProcessHandle::destroyForcibly);
    // A process that has died has no command, also while nobody has reaped it yet.
    await().until(() -> processes.stream().allMatch(each -> each.info().command().isEmpty()));
    Files.delete(pidFile);
    // Closing frees the directory, and would log an error about a server that is gone on purpose.
    Logger log = (Logger) LoggerFactory.getLogger(EmbeddedPostgres.class);
    log.setLevel(Level.OFF);
    close();
    log.setLevel(null);
  }

  void restart() throws IOException, SQLException {
    start(server.getPort());
  }

  @Override
  public void close() throws IOException {
    if (running) {
      running = false;
      server.close();
    }
  }

  private void start(int port) throws IOException, SQLException {
    server =
        EmbeddedPostgres.builder()
            .setDataDirectory(directory)
            .setCleanDataDirectory(false)
            .setPort(port)
            .setPGStartupWait(PATIENCE)
            .setServerConfig("fsync", "on")
            .setServerConfig("synchronous_commit", "on")
            // So that a killed server leaves no file outside its directory.
            .setServerConfig("dynamic_shared_memory_type", "mmap")
            .setServerConfig("unix_socket_directories", "")
            .start();
    running = true;
    assertThat(List.of(ask("SHOW fsync"), ask("SHOW synchronous_commit"))).containsOnly("on");
  }

  private String ask(String sql) throws SQLException {
    try (Connection connection = server.getPostgresDatabase().getConnection();
        Statement statement = connection.createStatement();
        ResultSet rows = statement.executeQuery(sql)) {
      return rows.next() ? rows.getString(1) : null;
    }
  }
}
