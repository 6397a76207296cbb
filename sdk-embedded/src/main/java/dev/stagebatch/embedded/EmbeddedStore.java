package dev.stagebatch.embedded;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.MyClient;
import dev.stagebatch.database.DatabaseOpener;
import dev.stagebatch.database.RedactedDatabaseLocation;
import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.protocol.RequestSizeLimit;
import dev.stagebatch.store.commit.StoreListener;
import dev.stagebatch.store.engine.Engine;
import dev.stagebatch.store.settings.EngineSettings;
import dev.stagebatch.store.storage.Storage;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * Runs the store inside your own process, with no server and no HTTP. Its clients behave as the
 * clients of a server do, and throw the same exceptions.
 *
 * <p>Open one instance for each database, and share it between threads. Any number of processes and
 * servers can share a PostgreSQL database. Add your database's driver to the class path.
 *
 * <p>The store's background threads are daemons, and it installs no shutdown hook. A process that
 * exits without {@link #close()} loses no committed batch.
 */
public final class EmbeddedStore implements AutoCloseable {
  private final SharedEngine engine;
  private final Duration timeout;
  private final Duration conflictTimeout;

  private EmbeddedStore(SharedEngine engine, Duration timeout, Duration conflictTimeout) {
    this.engine = engine;
    this.timeout = timeout;
    this.conflictTimeout = conflictTimeout;
  }

  /** Opens a database with the default settings. See {@link #builder} and {@link Builder#open}. */
  public static EmbeddedStore open(String database) {
    return builder(database).open();
  }

  /**
   * Returns a builder for a database: the path of a SQLite file, {@code rocksdb:DIRECTORY}, or a
   * {@code jdbc:postgresql:} URL.
   */
  public static Builder builder(String database) {
    return new Builder(requireNonNull(database, "database"));
  }

  /** Creates a client of the store named {@code default}. See {@link #client(String)}. */
  public MyClient client() {
    return client("default");
  }

  /**
   * Creates a client of one of the database's stores. Share the client between threads. Closing it
   * leaves the database and the other clients open.
   *
   * @throws IllegalArgumentException if the name is not valid
   * @throws IllegalStateException if this embedded store is closed
   */
  public MyClient client(String store) {
    engine.requireOpen();
    EngineConnection connection =
        new EngineConnection(engine, Limits.checkName("store name", store));
    return new StoreClient(
        new InProcessStore(connection, timeout),
        RequestSizeLimit.DEFAULT,
        conflictTimeout,
        connection::close);
  }

  /**
   * Closes the database and all its clients, whose later calls throw {@link IllegalStateException}.
   * Commits in progress get up to 25 seconds to finish. Further calls of this method do nothing.
   */
  @Override
  public void close() {
    engine.close();
  }

  /** Returns the database's location, without any password. */
  @Override
  public String toString() {
    return "EmbeddedStore[" + engine + "]";
  }

  /**
   * Configures and opens an {@link EmbeddedStore}. A builder is not thread-safe. A method that
   * receives an invalid argument throws {@link IllegalArgumentException}.
   */
  public static final class Builder {
    private final String database;
    private @Nullable String password;
    private EngineSettings settings = EngineSettings.DEFAULT.followingTheDatabase();
    private Duration timeout = StoreClient.DEFAULT_TIMEOUT;
    private Duration conflictTimeout = StoreClient.DEFAULT_CONFLICT_TIMEOUT;
    private boolean upgrade;

    private Builder(String database) {
      this.database = database;
    }

    /** Sets the password for PostgreSQL, so that the JDBC URL need not contain it. */
    public Builder password(String password) {
      this.password = requireNonNull(password, "password");
      return this;
    }

    /**
     * Sets how long the history keeps overwritten and deleted values, which is at least 5 minutes.
     * The default is what the database was last given, or else 24 hours.
     */
    public Builder history(Duration history) {
      settings = settings.withHistory(Limits.checkHistory(history));
      return this;
    }

    /**
     * Sets how long the store remembers each batch's outcome. The default is what the database was
     * last given, or else 7 days.
     */
    public Builder retention(Duration retention) {
      settings = settings.withRetention(retention);
      return this;
    }

    /**
     * Sets the timeout of a call, including its retries. The default is 30 seconds. A statement
     * that the database is already running can take longer, and so can waiting for a staged batch.
     */
    public Builder timeout(Duration timeout) {
      this.timeout = Limits.checkTimeout(timeout);
      return this;
    }

    /**
     * Sets how long a client keeps retrying a transaction block that conflicts with other writes.
     * The default is 30 seconds. With zero, a block runs only once.
     */
    public Builder conflictTimeout(Duration conflictTimeout) {
      this.conflictTimeout = Limits.checkConflictTimeout(conflictTimeout);
      return this;
    }

    /**
     * Sets whether to upgrade a database that an earlier release wrote. The default is false, since
     * an upgrade stops the processes of earlier releases that share the database.
     *
     * <p>Earlier releases did not record their {@link #history} and {@link #retention}. Set both as
     * they were, or the defaults purge what is older.
     */
    public Builder upgrade(boolean upgrade) {
      this.upgrade = upgrade;
      return this;
    }

    /**
     * Opens the database, and creates its file, directory or tables if they are missing. If this
     * method throws, nothing is left running.
     *
     * @throws IllegalArgumentException if the location is not a valid path or PostgreSQL URL
     * @throws IllegalStateException if the database cannot be used, or needs an upgrade
     */
    public EmbeddedStore open() {
      return open(
          upgrade
              ? DatabaseOpener.open(database, password)
              : DatabaseOpener.openWithoutUpgrading(database, password));
    }

    EmbeddedStore open(Storage storage) {
      String location = RedactedDatabaseLocation.of(database).name();
      try {
        Engine engine = Engine.start(storage, settings, StoreListener.NONE);
        return new EmbeddedStore(new SharedEngine(engine, location), timeout, conflictTimeout);
      } catch (RuntimeException e) {
        storage.close();
        throw new IllegalStateException(
            "Cannot use the database " + location + ". " + e.getMessage(), e);
      }
    }
  }
}
