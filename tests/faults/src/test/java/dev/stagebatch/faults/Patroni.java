package dev.stagebatch.faults;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.stagebatch.fixtures.Http;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Two PostgreSQL hosts under Patroni and etcd, with the configuration that the manual gives. */
final class Patroni implements AutoCloseable {
  private static final Path PROGRAMS = Path.of("/usr/lib/postgresql");
  private static final Duration PATIENCE = Duration.ofMinutes(3);
  private static final String PASSWORD = "test";

  /** PostgreSQL refuses to run as root. */
  private static final boolean IS_ROOT = System.getProperty("user.name").equals("root");

  private final Path directory;
  private final int etcdPort = freePort();
  private final List<Host> hosts = List.of(new Host("db-1"), new Host("db-2"));
  private Process etcd;

  private final class Host {
    final String name;
    final int port = freePort();
    final int restPort = freePort();
    Process patroni;

    Host(String name) {
      this.name = name;
    }

    void start() throws IOException {
      List<String> command =
          new ArrayList<>(
              IS_ROOT
                  ? List.of("setpriv", "--reuid=postgres", "--regid=postgres", "--clear-groups")
                  : List.of());
      command.addAll(List.of("patroni", directory.resolve("patroni.yml").toString()));
      ProcessBuilder builder = logged(name, command);
      Map<String, String> own = builder.environment();
      own.put("PATRONI_NAME", name);
      own.put("PATRONI_ETCD3_HOSTS", "127.0.0.1:" + etcdPort);
      for (String address : List.of("LISTEN", "CONNECT_ADDRESS")) {
        own.put("PATRONI_RESTAPI_" + address, "127.0.0.1:" + restPort);
        own.put("PATRONI_POSTGRESQL_" + address, "127.0.0.1:" + port);
      }
      own.put("PATRONI_POSTGRESQL_DATA_DIR", directory.resolve(name).toString());
      own.put("PATRONI_POSTGRESQL_BIN_DIR", programs().toString());
      own.put("PATRONI_POSTGRESQL_PGPASS", directory.resolve(name + ".pgpass").toString());
      own.put("PATRONI_SUPERUSER_PASSWORD", PASSWORD);
      own.put("PATRONI_REPLICATION_PASSWORD", PASSWORD);
      patroni = builder.start();
    }

    void kill() throws IOException {
      patroni.destroyForcibly().onExit().join();
      if (Files.exists(directory.resolve(name).resolve("postmaster.pid"))) {
        DurablePostgres.killServerIn(directory.resolve(name));
      }
    }

    boolean is(String role) {
      try {
        return new Http("http://127.0.0.1:" + restPort).get("/" + role).status() == 200;
      } catch (UncheckedIOException notListening) {
        return false;
      }
    }
  }

  Patroni(Path directory) {
    this.directory = directory;
  }

  static boolean isInstalled() {
    return Files.isDirectory(PROGRAMS)
        && Stream.of("patroni", "etcd").allMatch(name -> Files.exists(Path.of("/usr/bin", name)));
  }

  void start() throws IOException {
    String manual = Files.readString(Path.of("../../docs/databases.md"));
    Files.writeString(
        directory.resolve("patroni.yml"),
        Pattern.compile("(?s)```yaml\\R(.*?)```")
            .matcher(manual)
            .results()
            .findFirst()
            .orElseThrow()
            .group(1));
    if (IS_ROOT) {
      Files.setOwner(
          directory,
          directory
              .getFileSystem()
              .getUserPrincipalLookupService()
              .lookupPrincipalByName("postgres"));
    }
    String clients = "http://127.0.0.1:" + etcdPort;
    String peers = "http://127.0.0.1:" + freePort();
    etcd =
        logged(
                "etcd",
                List.of(
                    "etcd",
                    "--data-dir=etcd",
                    "--listen-client-urls=" + clients,
                    "--advertise-client-urls=" + clients,
                    "--listen-peer-urls=" + peers,
                    "--initial-advertise-peer-urls=" + peers,
                    "--initial-cluster=default=" + peers))
            .start();
    for (Host host : hosts) {
      host.start();
    }
    awaitHost("synchronous");
  }

  String jdbcUrl() {
    return hosts.stream()
        .map(host -> "127.0.0.1:" + host.port)
        .collect(
            Collectors.joining(
                ",", "jdbc:postgresql://", "/postgres?user=postgres&password=" + PASSWORD));
  }

  /** Kills the primary's whole host, and brings it back once Patroni has promoted the other. */
  void failOver() throws IOException {
    Host primary = awaitHost("primary");
    primary.kill();
    assertThat(awaitHost("primary")).isNotSameAs(primary);
    primary.start();
    assertThat(awaitHost("synchronous")).isSameAs(primary);
  }

  @Override
  public void close() throws IOException {
    for (Host host : hosts) {
      if (host.patroni != null) {
        host.kill();
      }
    }
    if (etcd != null) {
      etcd.destroyForcibly().onExit().join();
    }
  }

  private Host awaitHost(String role) {
    return await(role)
        .atMost(PATIENCE)
        .until(() -> hosts.stream().filter(host -> host.is(role)).findAny(), Optional::isPresent)
        .orElseThrow();
  }

  private ProcessBuilder logged(String name, List<String> command) {
    return new ProcessBuilder(command)
        .directory(directory.toFile())
        .redirectErrorStream(true)
        .redirectOutput(
            ProcessBuilder.Redirect.appendTo(Path.of("target", name + ".log").toFile()));
  }

  private static Path programs() throws IOException {
    try (Stream<Path> versions = Files.list(PROGRAMS)) {
      return versions.max(Comparator.naturalOrder()).orElseThrow().resolve("bin");
    }
  }

  private static int freePort() {
    try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      return socket.getLocalPort();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
