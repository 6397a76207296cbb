package dev.stagebatch.server.cli;

import dev.stagebatch.server.StoreServer;
import dev.stagebatch.server.cli.terminal.EnvironmentDefaults;
import dev.stagebatch.server.cli.terminal.ExitCodes;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** Implements {@code stagebatch serve}, which runs a {@link StoreServer} until it is signalled. */
@Command(
    name = "serve",
    description = "Runs the store server.",
    sortOptions = false,
    footer = {
      "%nExample: stagebatch serve --db rocksdb:data --port 7070",
      "Each option can also be set as a variable: --db is STAGEBATCH_DB."
    })
@SuppressWarnings("NullAway.Init") // picocli fills the fields
final class ServeCommand implements Callable<Integer> {
  static final String DB_PASSWORD = "STAGEBATCH_DB_PASSWORD";

  @Spec CommandSpec spec;

  @Option(names = "--host", paramLabel = "HOST", description = "Default: 127.0.0.1.")
  @Nullable String host;

  @Option(names = "--port", paramLabel = "PORT", description = "Default: 7070. 0 picks a free one.")
  @Nullable Integer port;

  @Option(
      names = "--db",
      paramLabel = "DATABASE",
      description = {
        "A SQLite file, rocksdb:DIRECTORY or a jdbc:postgresql: URL.",
        "Default: stagebatch.db.",
        "A password can come from STAGEBATCH_DB_PASSWORD."
      })
  @Nullable String database;

  @Option(
      names = "--tokens",
      paramLabel = "FILE",
      description = "Requires a token from this file in each request.")
  @Nullable Path tokens;

  @Option(
      names = "--allow-anonymous",
      fallbackValue = EnvironmentDefaults.FLAG_GIVEN,
      description = "Listen beyond loopback without tokens.")
  boolean allowAnonymous;

  @Option(
      names = "--allowed-host",
      paramLabel = "NAME",
      split = "\\s*,\\s*",
      splitSynopsisLabel = ",",
      description = "A host name to answer to, besides localhost and IP addresses.")
  @Nullable List<String> allowedHosts;

  @Option(
      names = "--tls-keystore",
      paramLabel = "FILE",
      description = "Serve HTTPS. The password comes from STAGEBATCH_TLS_PASSWORD.")
  @Nullable Path keyStore;

  @Option(
      names = "--retention",
      paramLabel = "TIME",
      description =
          "How long a batch's outcome is kept. Default: 7d, or a longer time given before.")
  @Nullable Duration retention;

  @Option(
      names = "--history",
      paramLabel = "TIME",
      description =
          "How long what a commit changed is kept: at least 5m. Default: 24h, or a longer time given before.")
  @Nullable Duration history;

  @Option(
      names = "--idle-timeout",
      paramLabel = "TIME",
      description = "When an idle staged batch is discarded. Default: 24h.")
  @Nullable Duration idleTimeout;

  @Option(
      names = "--max-operations",
      paramLabel = "COUNT",
      description = "The most operations in one batch. Default: 10000000.")
  @Nullable Long maxOperations;

  @Override
  public Integer call() throws InterruptedException {
    StoreServer server = configure((EnvironmentDefaults) spec.defaultValueProvider()).start();
    Runtime.getRuntime().addShutdownHook(new Thread(server::close, "stagebatch-shutdown"));
    spec.commandLine().getOut().println("Listening on " + server.url());
    Thread.currentThread().join(); // until a signal ends the process
    return ExitCodes.DONE;
  }

  private StoreServer.Builder configure(EnvironmentDefaults environment) {
    // Passwords come from the environment, because other users can see a command line.
    if (database != null
        && database.equals(environment.get("STAGEBATCH_DB"))
        && database.matches("(?s)(?!jdbc:postgresql:).*\\$\\{.*}.*")) {
      throw new IllegalArgumentException(
          "STAGEBATCH_DB holds a ${...} that nothing has expanded, and would name a new, empty database. Set it to the value itself. If a file has that name, unset the variable and give --db.");
    }
    StoreServer.Builder builder = StoreServer.builder().allowAnonymous(allowAnonymous);
    given(host, builder::host);
    given(port, builder::port);
    given(database, builder::database);
    given(environment.get(DB_PASSWORD), builder::databasePassword);
    given(tokens, builder::tokens);
    given(allowedHosts, builder::allowedHosts);
    given(retention, builder::retention);
    given(history, builder::history);
    given(idleTimeout, builder::idleTimeout);
    given(maxOperations, builder::maxOperations);
    String password = Objects.toString(environment.get("STAGEBATCH_TLS_PASSWORD"), "");
    given(keyStore, file -> builder.tls(file, password));
    return builder;
  }

  private static <T> void given(@Nullable T value, Consumer<T> setter) {
    if (value != null) {
      setter.accept(value);
    }
  }
}
