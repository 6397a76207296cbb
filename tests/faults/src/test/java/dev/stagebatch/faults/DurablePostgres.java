package dev.stagebatch.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import dev.stagebatch.fixtures.TestPostgres;
import io.zonky.test.db.postgres.embedded.EmbeddedPostgres;
import java.io.IOException;
import java.lang.reflect.Field;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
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
    killServerIn(directory);
    // Closing frees the directory, and would log an error about a server that is gone on purpose.
    Logger log = (Logger) LoggerFactory.getLogger(EmbeddedPostgres.class);
    log.setLevel(Level.OFF);
    close();
    log.setLevel(null);
  }

  static void killServerIn(Path directory) throws IOException {
    Path pidFile = directory.resolve("postmaster.pid");
    ProcessHandle postmaster =
        ProcessHandle.of(Long.parseLong(Files.readAllLines(pidFile).get(0))).orElseThrow();
    List<ProcessHandle> processes =
        Stream.concat(Stream.of(postmaster), postmaster.descendants()).toList();
    processes.forEach(ProcessHandle::destroyForcibly);
    // A process that has died has no command, also while nobody has reaped it yet.
    await().until(() -> processes.stream().allMatch(each -> each.info().command().isEmpty()));
    Files.delete(pidFile);
  }

  /** Starts it again, unless it is running. */
  void restart() throws IOException, SQLException {
    if (!running) {
      start(server.getPort());
    }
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
        builderThatLeavesSynchronousCommit()
            .setDataDirectory(directory)
            .setCleanDataDirectory(false)
            .setPort(port)
            .setPGStartupWait(PATIENCE)
            .setServerConfig("fsync", "on")
            // So that a killed server leaves no file outside its directory.
            .setServerConfig("dynamic_shared_memory_type", "mmap")
            .setServerConfig("unix_socket_directories", "")
            .start();
    running = true;
    assertThat(List.of(ask("SHOW fsync"), ask("SHOW synchronous_commit"))).containsOnly("on");
  }

  /** The builder puts it on the command line, where no reload could change it. */
  private static EmbeddedPostgres.Builder builderThatLeavesSynchronousCommit() {
    EmbeddedPostgres.Builder builder = EmbeddedPostgres.builder();
    try {
      Field config = EmbeddedPostgres.Builder.class.getDeclaredField("config");
      config.setAccessible(true);
      ((Map<?, ?>) config.get(builder)).remove("synchronous_commit");
      return builder;
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("The builder keeps its settings elsewhere.", e);
    }
  }

  /** Changes a setting of the whole server, and returns once its sessions have been told. */
  void reload(String setting, String value) throws SQLException {
    ask("ALTER SYSTEM SET " + setting + " = '" + value + "'");
    ask("SELECT pg_reload_conf()");
    await().atMost(PATIENCE).until(() -> ask("SHOW " + setting), value::equals);
  }

  /** Runs a statement as the superuser, and returns its first value, if it has one. */
  String ask(String sql) throws SQLException {
    return TestPostgres.ask(jdbcUrl(this), sql);
  }
}
