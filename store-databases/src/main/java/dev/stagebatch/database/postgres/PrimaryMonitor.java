package dev.stagebatch.database.postgres;

import dev.stagebatch.database.postgres.PostgresHost.Sight;
import dev.stagebatch.store.storage.StorageHealth;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;
import org.postgresql.ds.PGSimpleDataSource;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The server that all connections go to. A thread of its own looks at it twice a second. A waiting
 * request cannot tell a slow statement from a host that drops packets, but that thread can, and
 * then breaks every connection.
 */
public final class PrimaryMonitor implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(PrimaryMonitor.class);
  private static final int PAUSE_MILLIS = 500;

  /** Not authorised, no right to connect, database closed, and too many connections. */
  private static final List<String> REFUSED = List.of("28", "42501", "55000", "53300");

  /** The last primary comes first. */
  private final List<PostgresHost> hosts;

  private final Set<Connection> connections = ConcurrentHashMap.newKeySet();
  private final ScheduledExecutorService watcher =
      Executors.newSingleThreadScheduledExecutor(PrimaryMonitor::daemon);
  private Runnable onBreak = () -> {};
  private Runnable onWritable = () -> {};
  private BooleanSupplier hasReader = () -> true;
  private boolean wasReadOnly;
  private volatile boolean loginFailed;
  private volatile @Nullable Sight current;
  private volatile StorageHealth health = StorageHealth.UP;

  /**
   * Connects to nothing yet.
   *
   * @throws IllegalArgumentException if the URL is malformed
   */
  public PrimaryMonitor(String url, @Nullable String password) {
    hosts = new ArrayList<>(PostgresUrl.hosts(url, password));
  }

  /** Finds the primary for the first time, or throws with what each host said. */
  public void find() throws SQLException {
    adopt(search(true));
  }

  /**
   * Starts to watch.
   *
   * @param onBreak runs whenever all connections have been broken
   * @param onWritable runs when the primary is no longer read-only
   * @param hasReader tells whether any connection for reads is open
   */
  @SuppressWarnings("FutureReturnValueIgnored") // each look handles its own failure
  public void watch(Runnable onBreak, Runnable onWritable, BooleanSupplier hasReader) {
    this.onBreak = onBreak;
    this.onWritable = onWritable;
    this.hasReader = hasReader;
    hosts.forEach(PostgresHost::limitLogins);
    watcher.scheduleWithFixedDelay(
        this::lookAgain, PAUSE_MILLIS, PAUSE_MILLIS, TimeUnit.MILLISECONDS);
  }

  /** Returns unpooled connections. What a pool sets on it, such as a login timeout, is ignored. */
  public DataSource source() {
    return new PGSimpleDataSource() {
      private static final long serialVersionUID = 1;

      @Override
      public Connection getConnection() throws SQLException {
        return connect();
      }
    };
  }

  public StorageHealth health() {
    return isLockedOut() ? StorageHealth.DOWN : health;
  }

  /** Tells whether there is no primary, so that nobody need wait for a connection. */
  public boolean isLost() {
    return current == null;
  }

  /** Tells whether its commits wait for a standby. */
  public boolean isSynchronous() {
    Sight sight = current;
    return sight != null && sight.synchronous();
  }

  /** Makes the next look connect anew, since a role's or database's settings apply at login. */
  public void doubt() {
    Sight sight = current;
    if (sight != null) {
      sight.host().doubt();
    }
  }

  @Override
  public void close() {
    watcher.shutdown();
    synchronized (hosts) {
      hosts.forEach(PostgresHost::hangUp);
    }
  }

  private Connection connect() throws SQLException {
    Sight target = current;
    if (target == null) {
      throw new SQLException("No PostgreSQL primary answers.");
    }
    Connection connection;
    try {
      connection = target.host().connect(target);
      loginFailed = false;
    } catch (SQLException e) {
      loginFailed = true;
      throw e;
    }
    connections.removeIf(PrimaryMonitor::isClosed);
    connections.add(connection);
    if (!target.isSameServer(current)) { // it came too late to be broken with the others
      connection.close();
      throw new SQLException("The PostgreSQL primary was lost during the login.");
    }
    return connection;
  }

  /** The watcher's own session may outlive all others, and proves nothing about logins. */
  private boolean isLockedOut() {
    return loginFailed && !hasReader.getAsBoolean();
  }

  private void lookAgain() {
    synchronized (hosts) {
      if (watcher.isShutdown()) {
        return;
      }
      try {
        adopt(search(false));
        if (isLockedOut()) {
          connect().close(); // a node that is down may get no request that would try
        }
      } catch (SQLException e) {
        LOG.debug("No primary can be used.", e);
      } catch (RuntimeException | OutOfMemoryError e) { // or there would be no next look
        LOG.error("A look at the database failed.", e);
      }
    }
  }

  /**
   * Prefers a primary that takes writes. Once started it moves to no other that is read-only, as
   * that may be a former primary, with old data.
   */
  private Sight search(boolean starting) throws SQLException {
    Sight readOnly = null;
    List<String> failures = new ArrayList<>();
    for (PostgresHost host : hosts) {
      boolean last = host.equals(hosts.get(0));
      try {
        Sight sight = host.look();
        if (sight.health() != StorageHealth.READ_ONLY) {
          return sight;
        }
        if (last || (starting && readOnly == null)) {
          readOnly = sight;
        }
      } catch (SQLException e) {
        failures.add(e.getMessage());
        if (last && !starting) {
          Sight late = lose(e); // now, since the other hosts may take their time too
          if (late != null) {
            return late;
          }
        }
      }
    }
    if (readOnly == null) {
      throw new SQLException(String.join(" ", failures));
    }
    return readOnly;
  }

  private void adopt(Sight sight) {
    if (!sight.isSameServer(current)) {
      breakConnections();
      hosts.remove(sight.host());
      hosts.add(0, sight.host());
    }
    if (sight.health() != StorageHealth.READ_ONLY) {
      hosts.subList(1, hosts.size()).forEach(PostgresHost::hangUp); // the search is over
      if (wasReadOnly) {
        onWritable.run();
      }
    }
    wasReadOnly = sight.health() == StorageHealth.READ_ONLY;
    current = sight;
    if (health != sight.health()) {
      health = sight.health();
      switch (sight.health()) {
        case READ_ONLY -> LOG.warn("The primary {} is read-only.", sight.host());
        case NO_STANDBY -> LOG.warn("The primary {} lacks a synchronous standby.", sight.host());
        default -> LOG.info("The primary {} takes writes again.", sight.host());
      }
    }
  }

  /** Returns what the primary says after all, if it has only paused. */
  private @Nullable Sight lose(SQLException cause) {
    if (health != StorageHealth.DOWN) {
      health = StorageHealth.DOWN;
      LOG.warn("The primary {} cannot be used. {}", hosts.get(0), cause.getMessage());
    }
    // A server that refuses a login is alive, and still serves the connections that it has.
    String code = String.valueOf(cause.getSQLState());
    if (current == null || REFUSED.stream().anyMatch(code::startsWith)) {
      return null;
    }
    current = null; // new requests are refused, while those that run get a grace
    Sight late = hosts.get(0).awaitLateAnswer();
    if (late == null) {
      breakConnections();
    }
    current = late;
    return late;
  }

  private void breakConnections() {
    current = null;
    onBreak.run();
    for (Connection connection : connections) {
      try {
        // Closing a TLS socket waits for a thread that is stuck writing to it.
        connection.abort(task -> daemon(task).start());
      } catch (SQLException e) {
        LOG.debug("A connection could not be broken.", e);
      }
    }
  }

  private static boolean isClosed(Connection connection) {
    try {
      return connection.isClosed();
    } catch (SQLException e) {
      return true;
    }
  }

  static Thread daemon(Runnable task) {
    Thread thread = new Thread(task, "stagebatch-primary");
    thread.setDaemon(true);
    return thread;
  }
}
