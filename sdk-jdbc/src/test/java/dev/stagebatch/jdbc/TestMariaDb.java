package dev.stagebatch.jdbc;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.stagebatch.fixtures.TestPostgres;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.Stream;

/** A private server from the installed MariaDB's programs. It stops when the JVM does. */
final class TestMariaDb {
  private TestMariaDb() {}

  /** Returns the JDBC URL of an empty database, or skips the test if MariaDB is not installed. */
  static String start() {
    Optional<Path> server = program("mariadbd");
    Optional<Path> installer = program("mariadb-install-db");
    assumeTrue(
        server.isPresent() && installer.isPresent(),
        "mariadbd or mariadb-install-db is missing. On Debian, install mariadb-server.");
    try {
      return start(server.get(), installer.get());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static String start(Path server, Path installer) throws IOException {
    Path directory = Files.createTempDirectory("mariadb");
    Path log = directory.resolve("log");
    int exitCode = run(installer, directory, "--skip-test-db").onExit().join().exitValue();
    assertThat(exitCode).as(Files.readString(log)).isZero();

    String password = UUID.randomUUID().toString();
    Path setUp =
        Files.writeString(
            directory.resolve("set-up.sql"),
            """
            CREATE DATABASE shop;
            CREATE USER shop@'127.0.0.1' IDENTIFIED BY '%s';
            GRANT ALL ON shop.* TO shop@'127.0.0.1';
            """
                .formatted(password));
    int port = freePort();
    Process process =
        run(
            server,
            directory,
            "--bind-address=127.0.0.1",
            "--port=" + port,
            "--skip-name-resolve",
            "--socket=" + directory.resolve("socket"),
            "--init-file=" + setUp);
    Runtime.getRuntime().addShutdownHook(new Thread(() -> stop(process, directory)));

    String url = "jdbc:mariadb://127.0.0.1:%s/shop?user=shop&password=%s".formatted(port, password);
    await()
        .atMost(Duration.ofSeconds(45))
        .ignoreExceptionsInstanceOf(SQLException.class)
        .until(() -> !process.isAlive() || TestPostgres.ask(url, "SELECT 1") != null);
    assertThat(process.isAlive()).as(Files.readString(log)).isTrue();
    return url;
  }

  private static Process run(Path program, Path directory, String... options) throws IOException {
    List<String> command =
        new ArrayList<>(
            List.of(
                program.toString(),
                "--no-defaults",
                "--datadir=" + directory.resolve("data"),
                "--innodb-log-file-size=8M"));
    if (System.getProperty("user.name").equals("root")) {
      command.add("--user=root"); // The server runs as root only if it is told to.
    }
    command.addAll(List.of(options));
    return new ProcessBuilder(command)
        .redirectErrorStream(true)
        .redirectOutput(directory.resolve("log").toFile())
        .start();
  }

  private static void stop(Process process, Path directory) {
    process.destroyForcibly().onExit().join();
    try (Stream<Path> files = Files.walk(directory)) {
      for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
        Files.delete(file);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** A plain user's path lacks the directory in which Debian keeps the server. */
  private static Optional<Path> program(String name) {
    return Stream.of(
            (System.getenv("PATH") + File.pathSeparator + "/usr/sbin").split(File.pathSeparator))
        .map(directory -> Path.of(directory, name))
        .filter(Files::isExecutable)
        .findFirst();
  }

  private static int freePort() throws IOException {
    try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      return socket.getLocalPort();
    }
  }
}
