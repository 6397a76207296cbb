package dev.stagebatch.server;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.database.DatabaseOpener;
import dev.stagebatch.database.RedactedDatabaseLocation;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.json.JacksonVersionCheck;
import dev.stagebatch.server.access.AllowedHosts;
import dev.stagebatch.server.access.TokenAuthenticator;
import dev.stagebatch.server.admission.AdmissionController;
import dev.stagebatch.server.jetty.JettyServer;
import dev.stagebatch.server.jetty.ServerComponents;
import dev.stagebatch.server.jetty.TlsKeyLoader;
import dev.stagebatch.server.metrics.BuildVersion;
import dev.stagebatch.server.metrics.ServerMetrics;
import dev.stagebatch.store.engine.Engine;
import dev.stagebatch.store.routes.RequestDispatcher;
import dev.stagebatch.store.settings.EngineSettings;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Runs the Stagebatch server inside your own process, as {@code stagebatch serve} does.
 *
 * <pre>{@code
 * try (StoreServer server = StoreServer.builder().database(file).port(0).start();
 *     MyClient client = MyClientProvider.at(server.url()).createClient()) {
 *   client.write(CUSTOMER, customer);
 * }
 * }</pre>
 *
 * <p>The server logs through SLF4J, but does not configure logging. It installs no shutdown hook,
 * so call {@link #close()} to stop it.
 */
public final class StoreServer implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(StoreServer.class);

  private final Engine engine;
  private final JettyServer jetty;
  private final String url;
  private boolean closed;

  private StoreServer(Engine engine, JettyServer jetty, String url) {
    this.engine = engine;
    this.jetty = jetty;
    this.url = url;
  }

  /** Returns a builder with the defaults of {@code stagebatch serve}. */
  public static Builder builder() {
    return new Builder();
  }

  /** Returns the base URL to give a client, such as {@code http://127.0.0.1:7070}. */
  public String url() {
    return url;
  }

  /**
   * Stops the server and closes the database. New requests are refused at once, and requests in
   * progress get up to 25 seconds to finish. Further calls do nothing.
   */
  @Override
  public synchronized void close() {
    if (!closed) {
      closed = true;
      try {
        jetty.stop(engine::drain);
      } finally {
        engine.close();
      }
    }
  }

  /** Configures and starts a {@link StoreServer}. A builder is not thread-safe. */
  public static final class Builder {
    private String host = "127.0.0.1";
    private int port = 7070;
    private String database = "stagebatch.db";
    private @Nullable String databasePassword;
    private @Nullable Path tokenFile;
    private boolean allowAnonymous;
    private List<String> allowedHosts = List.of();
    private @Nullable SSLContext tls;
    private EngineSettings settings = EngineSettings.DEFAULT;

    private Builder() {}

    /** Sets the address to listen on. The default is 127.0.0.1. */
    public Builder host(String host) {
      if (host.isBlank()) {
        throw new IllegalArgumentException("The host is empty. Give a name or an IP address.");
      }
      this.host = host;
      return this;
    }

    /** Sets the port to listen on. The default is 7070. Pass 0 to use any free port. */
    public Builder port(int port) {
      if (port < 0 || port > 65_535) {
        throw new IllegalArgumentException("A port must be 0 to 65535, not " + port + ".");
      }
      this.port = port;
      return this;
    }

    /**
     * Sets the database: the path of a SQLite file, {@code rocksdb:DIRECTORY}, or a {@code
     * jdbc:postgresql:} URL. The default is the SQLite file {@code stagebatch.db}. RocksDB needs
     * {@code org.rocksdb:rocksdbjni} on the class path.
     */
    public Builder database(String fileOrJdbcUrl) {
      this.database = requireNonNull(fileOrJdbcUrl, "fileOrJdbcUrl");
      return this;
    }

    /** Uses this SQLite file as the database. The server creates the file if it is missing. */
    public Builder database(Path file) {
      return database(file.toAbsolutePath().toString());
    }

    /** Sets the password for PostgreSQL, so that the JDBC URL need not contain it. */
    public Builder databasePassword(String password) {
      this.databasePassword = requireNonNull(password, "password");
      return this;
    }

    /**
     * Requires clients to send a bearer token whose hash is in this file. {@code stagebatch token}
     * creates the file. The server picks up changes to the file without a restart.
     */
    public Builder tokens(Path file) {
      this.tokenFile = requireNonNull(file, "file");
      return this;
    }

    /**
     * Sets whether a server without tokens may listen on an address other than loopback. Anyone who
     * can reach such a server can read and write every store. The default is false.
     */
    public Builder allowAnonymous(boolean allow) {
      this.allowAnonymous = allow;
      return this;
    }

    /**
     * Sets the host names that clients may use in the server's URL; {@code *} allows any name.
     * Localhost, IP addresses and the {@link #host(String) host} are always allowed. By default, a
     * server with tokens accepts any name, and a server without tokens accepts only the names that
     * are always allowed.
     */
    public Builder allowedHosts(Collection<String> names) {
      this.allowedHosts = List.copyOf(names);
      return this;
    }

    /**
     * Serves HTTPS with the private key and certificate in a PKCS #12 or JKS key store.
     *
     * @throws IllegalArgumentException if the file is unreadable or has no private key, or if the
     *     password is wrong
     */
    public Builder tls(Path keyStore, String password) {
      this.tls = TlsKeyLoader.load(keyStore, requireNonNull(password, "password"));
      return this;
    }

    /**
     * Sets how long the server remembers each batch's outcome. The default is 7 days, or a longer
     * time that the database was last given.
     */
    public Builder retention(Duration retention) {
      settings = settings.withRetention(retention);
      return this;
    }

    /**
     * Sets how long the history keeps overwritten and deleted values. The default is 24 hours, or a
     * longer time that the database was last given.
     *
     * @throws IllegalArgumentException if it is under 5 minutes, as long reads use old values
     */
    public Builder history(Duration history) {
      settings = settings.withHistory(Limits.checkHistory(history));
      return this;
    }

    /**
     * Sets how long a staged batch (one that is uploaded in parts) may go without a new part before
     * the server discards it. The default is 24 hours.
     */
    public Builder idleTimeout(Duration timeout) {
      settings = settings.withIdleTimeout(timeout);
      return this;
    }

    /** Sets the maximum number of operations in one batch. The default is 10,000,000. */
    public Builder maxOperations(long count) {
      settings = settings.withMaxOperations(count);
      return this;
    }

    /**
     * Opens the database and starts listening. If this method throws, nothing is left running.
     *
     * @throws IllegalArgumentException if a setting, or a file that a setting names, is invalid
     * @throws IllegalStateException if the database cannot be opened
     * @throws java.io.UncheckedIOException if the server cannot listen on the host and port
     */
    public StoreServer start() {
      JacksonVersionCheck.require();
      InetSocketAddress address = address();
      TokenAuthenticator tokens = tokenFile == null ? null : TokenAuthenticator.open(tokenFile);
      AllowedHosts hosts =
          new AllowedHosts(
              host,
              tokens != null && allowedHosts.isEmpty() ? List.of(AllowedHosts.ANY) : allowedHosts);
      AdmissionController admission = new AdmissionController(Runtime.getRuntime().maxMemory());
      ServerMetrics metrics = new ServerMetrics(admission.quotas());
      Engine engine =
          Engine.start(DatabaseOpener.open(database, databasePassword), settings, metrics);
      try {
        metrics.watch(engine);
        RedactedDatabaseLocation location = RedactedDatabaseLocation.of(database);
        if (location.path() != null) {
          metrics.watchDisk("database", location.path().toFile());
        }
        RequestDispatcher routes = new RequestDispatcher(engine::store);
        ServerComponents components =
            new ServerComponents(
                routes, engine::health, engine::failingStores, hosts, tokens, admission, metrics);
        JettyServer jetty = JettyServer.start(components, address, tls);
        String url = url(jetty.port());
        logStart(url, location, engine.settings());
        return new StoreServer(engine, jetty, url);
      } catch (RuntimeException e) {
        engine.close();
        throw e;
      }
    }

    private void logStart(String url, RedactedDatabaseLocation location, EngineSettings inForce) {
      LOG.info(
          "Stagebatch {} has started: url={}, db={}, tokens={}, allowed-host={}, retention={}, history={}, idle-timeout={}, max-operations={}, heap={} MiB",
          BuildVersion.TEXT,
          url,
          location.name(),
          SafeText.printable(Objects.toString(tokenFile, "none")),
          SafeText.printable(allowedHosts.toString()),
          text(inForce.retention()),
          text(inForce.history()),
          text(inForce.idleTimeout()),
          inForce.maxOperations(),
          Runtime.getRuntime().maxMemory() / Limits.MIB);
    }

    /** Formats a duration for the log, for example as "1h30m". */
    private static String text(Duration duration) {
      return duration.toString().substring("PT".length()).toLowerCase(Locale.ROOT);
    }

    private InetSocketAddress address() {
      InetSocketAddress address = new InetSocketAddress(host, port);
      if (address.isUnresolved()) {
        throw new IllegalArgumentException(
            "The host %s is unknown. Give a name or an IP address of this machine, without a port."
                .formatted(SafeText.quoted(host)));
      }
      if (tokenFile == null && !allowAnonymous && !address.getAddress().isLoopbackAddress()) {
        throw new IllegalArgumentException(
            "Without tokens, all who can reach %s could read and write every store. Give --tokens, or accept that with --allow-anonymous."
                .formatted(host));
      }
      return address;
    }

    private String url(int boundPort) {
      String name = host.contains(":") && !host.startsWith("[") ? "[" + host + "]" : host;
      return (tls == null ? "http://" : "https://") + name + ":" + boundPort;
    }
  }
}
