package dev.stagebatch.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.mongodb.client.MongoClient;
import com.mongodb.client.MongoClients;
import com.mongodb.client.MongoDatabase;
import io.zonky.test.db.postgres.embedded.EmbeddedPostgres;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import org.bson.Document;
import org.jspecify.annotations.Nullable;

/** Starts the systems, each as its own process on loopback, and removes them and their data. */
final class Systems implements AutoCloseable {
  static final String JAVA = Path.of(System.getProperty("java.home"), "bin", "java").toString();

  private final Path directory;
  private final Path serverJar;
  private final List<String> serverJvmOptions;
  private final List<Process> processes = new CopyOnWriteArrayList<>();
  private final Thread onExit = new Thread(() -> processes.forEach(Process::destroyForcibly));
  private @Nullable EmbeddedPostgres postgres;
  private int databases;

  enum Database {
    ROCKSDB("RocksDB"),
    SQLITE("SQLite"),
    POSTGRESQL("PostgreSQL");

    final String title;

    Database(String title) {
      this.title = title;
    }
  }

  /** A running server. */
  record Server(String url, long pid, String database) {}

  Systems(Path parent, Path serverJar, List<String> serverJvmOptions) throws IOException {
    this.directory = Files.createTempDirectory(parent, "stagebatch-benchmarks");
    this.serverJar = serverJar;
    this.serverJvmOptions = serverJvmOptions;
    // Run as root, PostgreSQL runs under another user, who must reach its own directory.
    directory.toFile().setExecutable(true, false);
    Runtime.getRuntime().addShutdownHook(onExit);
  }

  /** Returns what {@code --db} takes for a new, empty database. */
  String create(Database database) throws IOException, SQLException {
    return switch (database) {
      case ROCKSDB -> "rocksdb:" + directory.resolve("rocksdb" + ++databases);
      case SQLITE -> directory.resolve(++databases + ".db").toString();
      case POSTGRESQL -> postgresDatabase();
    };
  }

  Server serve(Database database, String... options) throws IOException, SQLException {
    return serve(create(database), options);
  }

  /** Returns the bytes of all that the systems keep on disk, but for PostgreSQL's log. */
  long diskBytes() throws IOException {
    try (Stream<Path> files = Files.walk(directory)) {
      return files
          .filter(file -> !file.toString().contains("pg_wal"))
          .mapToLong(file -> file.toFile().length())
          .sum();
    } catch (UncheckedIOException removedMeanwhile) {
      return diskBytes();
    }
  }

  Server serve(String database, String... options) throws IOException {
    return serve(serverJar, database, options);
  }

  Server serve(Path jar, String database, String... options) throws IOException {
    List<String> command = new ArrayList<>(List.of(JAVA));
    command.addAll(serverJvmOptions);
    command.addAll(List.of("-jar", jar.toString(), "serve", "--port", "0", "--db", database));
    command.addAll(List.of(options));
    Path log = Files.createTempFile(directory, "server", ".log");
    Process process = start(new ProcessBuilder(command).redirectError(log.toFile()));
    BufferedReader output = process.inputReader(UTF_8);
    String line =
        output.lines().filter(each -> each.startsWith("Listening on ")).findFirst().orElse(null);
    if (line == null) {
      throw new IOException("The server did not start: " + Files.readString(log));
    }
    return new Server(line.substring("Listening on ".length()), process.pid(), database);
  }

  void stop(Server server) {
    ProcessHandle.of(server.pid())
        .filter(ProcessHandle::destroy)
        .ifPresent(process -> process.onExit().join());
  }

  /** Returns the path of a file that is removed with the systems. */
  Path file(String name) {
    return directory.resolve(name);
  }

  /** Returns the JDBC URL of a new database. */
  String postgresDatabase() throws IOException, SQLException {
    if (postgres == null) {
      postgres =
          EmbeddedPostgres.builder()
              .setDataDirectory(directory.resolve("postgres"))
              .setServerConfig("fsync", "on")
              .setServerConfig("synchronous_commit", "on")
              .setServerConfig("shared_buffers", "1GB")
              .setServerConfig("max_wal_size", "8GB")
              .start();
    }
    String name = "benchmark_" + ++databases;
    try (Connection connection = postgres.getPostgresDatabase().getConnection();
        Statement statement = connection.createStatement()) {
      statement.execute("CREATE DATABASE " + name);
    }
    return postgres.getJdbcUrl("postgres", name);
  }

  /**
   * Returns the id of PostgreSQL's first process, once {@link #postgresDatabase} has started it.
   */
  long postgresPid() throws IOException {
    return Long.parseLong(Files.readAllLines(directory.resolve("postgres/postmaster.pid")).get(0));
  }

  /** Starts MongoDB as a replica set of one, which transactions need. Throws if it is absent. */
  Server mongoDb() throws IOException, InterruptedException {
    String port = Integer.toString(freePort());
    Path data = Files.createDirectory(directory.resolve("mongodb" + ++databases));
    Process process =
        startAndAwait(
            "Waiting for connections",
            "mongod",
            "--replSet=benchmark",
            "--bind_ip=127.0.0.1",
            "--port=" + port,
            "--nounixsocket",
            "--dbpath=" + data);
    String host = "127.0.0.1:" + port;
    try (MongoClient client =
        MongoClients.create("mongodb://" + host + "/?directConnection=true")) {
      Document member = new Document("_id", 0).append("host", host);
      Document set = new Document("_id", "benchmark").append("members", List.of(member));
      MongoDatabase admin = client.getDatabase("admin");
      admin.runCommand(new Document("replSetInitiate", set));
      while (!admin.runCommand(new Document("hello", 1)).getBoolean("isWritablePrimary")) {
        Thread.sleep(50);
      }
    }
    return new Server("mongodb://" + host, process.pid(), data.toString());
  }

  /** Starts a JVM with the server's options. Its errors go to this process's error stream. */
  Process startJava(String... arguments) throws IOException {
    List<String> command = new ArrayList<>(List.of(JAVA));
    command.addAll(serverJvmOptions);
    command.addAll(List.of(arguments));
    return start(new ProcessBuilder(command).redirectError(ProcessBuilder.Redirect.INHERIT));
  }

  /** Returns the URL of a new etcd with one member, or throws if there is none on the path. */
  String etcd() throws IOException, InterruptedException {
    String clients = "http://127.0.0.1:" + freePort();
    String peers = "http://127.0.0.1:" + freePort();
    startAndAwait(
        "ready to serve client requests",
        "etcd",
        "--data-dir=" + directory.resolve("etcd" + ++databases),
        "--listen-client-urls=" + clients,
        "--advertise-client-urls=" + clients,
        "--listen-peer-urls=" + peers,
        "--initial-advertise-peer-urls=" + peers,
        "--initial-cluster=default=" + peers,
        "--quota-backend-bytes=" + (8L << 30));
    return clients;
  }

  @Override
  public void close() throws IOException {
    processes.forEach(Process::destroy);
    processes.forEach(process -> process.onExit().join());
    Runtime.getRuntime().removeShutdownHook(onExit);
    if (postgres != null) {
      postgres.close();
    }
    try (Stream<Path> files = Files.walk(directory)) {
      for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
        Files.delete(file);
      }
    }
  }

  /** Starts a program, and waits until its output contains the text. */
  private Process startAndAwait(String text, String... command)
      throws IOException, InterruptedException {
    Path log = Files.createTempFile(directory, command[0], ".log");
    Process process =
        start(new ProcessBuilder(command).redirectErrorStream(true).redirectOutput(log.toFile()));
    while (!Files.readString(log).contains(text)) {
      if (process.waitFor(50, TimeUnit.MILLISECONDS)) {
        throw new IOException(command[0] + " did not start: " + Files.readString(log));
      }
    }
    return process;
  }

  private Process start(ProcessBuilder command) throws IOException {
    command
        .environment()
        .keySet()
        .removeIf(name -> name.startsWith("STAGEBATCH_") || name.startsWith("ETCD_"));
    Process process = command.start();
    processes.add(process);
    return process;
  }

  private static int freePort() throws IOException {
    try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      return socket.getLocalPort();
    }
  }
}
