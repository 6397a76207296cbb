package dev.stagebatch.server;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.database.DatabaseOpener;
import dev.stagebatch.database.DatabaseSummary;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.json.JacksonVersionCheck;
import dev.stagebatch.server.access.AllowedHosts;
import dev.stagebatch.server.access.TokenAuthenticator;
import dev.stagebatch.server.admission.AdmissionController;
import dev.stagebatch.server.jetty.JettyServer;
import dev.stagebatch.server.jetty.ServerComponents;
import dev.stagebatch.server.jetty.TlsKeyLoader;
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
 * The server that {@code stagebatch serve} runs, inside your own process. It logs through SLF4J,
 * configures no logging, and installs no shutdown hook.
 */
public final class StoreServer implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(StoreServer.class);

  private final Engine engine;
  private final JettyServer listener;
  private final String url;
  private boolean closed;

  private StoreServer(Engine engine, JettyServer listener, String url) {
    this.engine = engine;
    this.listener = listener;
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
   * Refuses new requests, finishes the accepted ones for up to 25 seconds, and closes the database.
   * Further calls do nothing.
   */
  @Override
  public synchronized void close() {
    if (!closed) {
      closed = true;
      try {
        listener.stop(engine::drain);
      } finally {
        engine.close();
      }
    }
  }

  /** The settings of a server. Not thread-safe. */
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

    /** Sets the port. The default is 7070, and 0 picks a free one. */
    public Builder port(int port) {
      if (port < 0 || port > 65_535) {
        throw new IllegalArgumentException("A port must be 0 to 65535, not " + port + ".");
      }
      this.port = port;
      return this;
    }

    /**
     * Sets a SQLite file, {@code rocksdb:DIRECTORY} or a {@code jdbc:postgresql:} URL. The default
     * is stagebatch.db. RocksDB needs {@code org.rocksdb:rocksdbjni} on the class path.
     */
    public Builder database(String fileOrJdbcUrl) {
      this.database = requireNonNull(fileOrJdbcUrl, "fileOrJdbcUrl");
      return this;
    }

    /** Sets a SQLite file, which is created if need be. */
    public Builder database(Path file) {
      return database(file.toAbsolutePath().toString());
    }

    /** Sets PostgreSQL's password, to keep it out of the URL. */
    public Builder databasePassword(String password) {
      this.databasePassword = requireNonNull(password, "password");
      return this;
    }

    /** Asks for the tokens whose hashes are in this file. Changes to it apply at once. */
    public Builder tokens(Path file) {
      this.tokenFile = requireNonNull(file, "file");
      return this;
    }

    /** Lets a server without tokens listen beyond loopback, open to all who can reach it. */
    public Builder allowAnonymous(boolean allow) {
      this.allowAnonymous = allow;
      return this;
    }

    /**
     * Sets the host names that requests may use, besides localhost and IP addresses; {@code *} is
     * any. By default a server with tokens answers to any name, and one without to no other.
     */
    public Builder allowedHosts(Collection<String> names) {
      this.allowedHosts = List.copyOf(names);
      return this;
    }

    /**
     * Serves HTTPS with the key in a PKCS #12 or JKS file.
     *
     * @throws IllegalArgumentException if the file and the password give no key
     */
    public Builder tls(Path keyStore, String password) {
      this.tls = TlsKeyLoader.load(keyStore, requireNonNull(password, "password"));
      return this;
    }

    /** Sets how long a batch's outcome is kept. The default is 7 days. */
    public Builder retention(Duration retention) {
      settings = settings.withRetention(retention);
      return this;
    }

    /**
     * Sets how long what a commit changed is kept. The default is 24 hours.
     *
     * @throws IllegalArgumentException if it is less than 5 minutes, which long reads rely on
     */
    public Builder history(Duration history) {
      if (history.compareTo(Duration.ofMinutes(5)) < 0) {
        throw new IllegalArgumentException(
            "The history must be at least 5 minutes, since long reads rely on it, not "
                + history
                + ".");
      }
      settings = settings.withHistory(history);
      return this;
    }

    /** Sets how long a staged batch may idle before it is discarded. The default is 24 hours. */
    public Builder idleTimeout(Duration timeout) {
      settings = settings.withIdleTimeout(timeout);
      return this;
    }

    /** Sets the most operations that one batch may have. The default is 10,000,000. */
    public Builder maxOperations(long count) {
      settings = settings.withMaxOperations(count);
      return this;
    }

    /**
     * Opens the database and starts to listen. If this throws, nothing is left running.
     *
     * @throws IllegalArgumentException if a setting or a file is wrong
     * @throws IllegalStateException if the database cannot be opened
     * @throws java.io.UncheckedIOException if the address cannot be listened on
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
        metrics.watchBackgroundWork(engine);
        DatabaseSummary summary = DatabaseSummary.of(database);
        if (summary.path() != null) {
          metrics.watchDisk("database", summary.path().toFile());
        }
        RequestDispatcher routes = new RequestDispatcher(engine::store);
        ServerComponents services =
            new ServerComponents(
                routes, engine::health, engine::failingStores, hosts, tokens, admission, metrics);
        JettyServer listener = JettyServer.start(services, address, tls);
        String url = url(listener.port());
        logStart(url, summary);
        return new StoreServer(engine, listener, url);
      } catch (RuntimeException e) {
        engine.close();
        throw e;
      }
    }

    private void logStart(String url, DatabaseSummary summary) {
      LOG.info(
          "Stagebatch {} has started: url={}, db={}, tokens={}, allowed-host={}, retention={}, history={}, idle-timeout={}, max-operations={}, heap={} MiB",
          ServerMetrics.VERSION,
          url,
          summary.name(),
          SafeText.printable(Objects.toString(tokenFile, "none")),
          SafeText.printable(allowedHosts.toString()),
          text(settings.retention()),
          text(settings.history()),
          text(settings.idleTimeout()),
          settings.maxOperations(),
          Runtime.getRuntime().maxMemory() / Limits.MIB);
    }

    /** Returns, for example, "1h30m". */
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
