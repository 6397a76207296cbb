package dev.stagebatch.database.postgres;

import dev.stagebatch.database.postgres.MonitoredPostgresHost.HostStatus;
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
 * Tracks which PostgreSQL host is the primary, and opens all connections to that host. A background
 * thread probes the primary with a quick status query twice a second. If the primary stops
 * answering, that thread aborts every connection, because a waiting request cannot itself
 * distinguish a slow statement from a host that drops packets.
 */
public final class PrimaryMonitor implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(PrimaryMonitor.class);
  private static final int PAUSE_MILLIS = 500;

  /** SQLSTATEs of a refused login: bad credentials, no privilege, database closed, no free slot. */
  private static final List<String> REFUSED = List.of("28", "42501", "55000", "53300");

  /** The URL's hosts, with the most recent primary first. */
  private final List<MonitoredPostgresHost> hosts;

  private final Set<Connection> connections = ConcurrentHashMap.newKeySet();
  private final ScheduledExecutorService watcher =
      Executors.newSingleThreadScheduledExecutor(PrimaryMonitor::daemon);
  private Runnable onAbort = () -> {};
  private Runnable onWritable = () -> {};
  private BooleanSupplier hasReader = () -> true;
  private boolean wasReadOnly;
  private volatile boolean loginFailed;
  private volatile @Nullable HostStatus current;
  private volatile StorageHealth health = StorageHealth.UP;

  /**
   * Parses the URL, without connecting.
   *
   * @throws IllegalArgumentException if the URL is malformed
   */
  public PrimaryMonitor(String url, @Nullable String password) {
    hosts = new ArrayList<>(PostgresUrl.hosts(url, password));
  }

  /** Finds the primary at startup, or throws an exception that lists each host's error. */
  public void find() throws SQLException {
    adopt(search(true));
  }

  /**
   * Starts probing in the background.
   *
   * @param onAbort runs whenever the monitor aborts all connections
   * @param onWritable runs when a read-only primary becomes writable
   * @param hasReader returns whether any read connection is open
   */
  @SuppressWarnings("FutureReturnValueIgnored") // each probe handles its own failure
  public void watch(Runnable onAbort, Runnable onWritable, BooleanSupplier hasReader) {
    this.onAbort = onAbort;
    this.onWritable = onWritable;
    this.hasReader = hasReader;
    hosts.forEach(MonitoredPostgresHost::limitLogins);
    watcher.scheduleWithFixedDelay(
        this::probeAgain, PAUSE_MILLIS, PAUSE_MILLIS, TimeUnit.MILLISECONDS);
  }

  /** Returns a source of unpooled connections to the primary. Settings made on it are ignored. */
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

  /** Returns whether there is no primary, so that callers can fail without waiting. */
  public boolean isLost() {
    return current == null;
  }

  /** Returns whether the primary's commits wait for a standby. */
  public boolean isSynchronous() {
    HostStatus status = current;
    return status != null && status.synchronous();
  }

  /** Makes the next probe reconnect, since role and database settings apply only at login. */
  public void requestReconnect() {
    HostStatus status = current;
    if (status != null) {
      status.host().requestReconnect();
    }
  }

  @Override
  public void close() {
    watcher.shutdown();
    synchronized (hosts) {
      hosts.forEach(MonitoredPostgresHost::disconnect);
    }
  }

  private Connection connect() throws SQLException {
    HostStatus target = current;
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
    if (!target.isSameServer(current)) { // abortConnections may have missed this connection
      connection.close();
      throw new SQLException("The PostgreSQL primary was lost during the login.");
    }
    return connection;
  }

  /**
   * Returns whether logins fail and no read connection is open. Status queries cannot detect this
   * state, because their own connection may outlive all others.
   */
  private boolean isLockedOut() {
    return loginFailed && !hasReader.getAsBoolean();
  }

  private void probeAgain() {
    synchronized (hosts) {
      if (watcher.isShutdown()) {
        return;
      }
      try {
        adopt(search(false));
        if (isLockedOut()) {
          connect().close(); // retry here, as a node that reports DOWN may get no requests
        }
      } catch (SQLException e) {
        LOG.debug("No primary can be used.", e);
      } catch (RuntimeException | OutOfMemoryError e) { // a throw would cancel all later probes
        LOG.error("A look at the database failed.", e);
      }
    }
  }

  /**
   * Returns a primary, preferring a writable one. After startup, the monitor never switches to
   * another host that is read-only, since that host may be a former primary with stale data.
   */
  private HostStatus search(boolean starting) throws SQLException {
    HostStatus readOnly = null;
    List<String> failures = new ArrayList<>();
    for (MonitoredPostgresHost host : hosts) {
      boolean last = host.equals(hosts.get(0));
      try {
        HostStatus status = host.probe();
        if (status.health() != StorageHealth.READ_ONLY) {
          return status;
        }
        if (last || (starting && readOnly == null)) {
          readOnly = status;
        }
      } catch (SQLException e) {
        failures.add(e.getMessage());
        if (last && !starting) {
          HostStatus late = markDown(e); // at once, as the other hosts may be slow too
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

  private void adopt(HostStatus status) {
    if (!status.isSameServer(current)) {
      abortConnections();
      hosts.remove(status.host());
      hosts.add(0, status.host());
    }
    if (status.health() != StorageHealth.READ_ONLY) {
      hosts
          .subList(1, hosts.size())
          .forEach(MonitoredPostgresHost::disconnect); // only the primary needs monitoring now
      if (wasReadOnly) {
        onWritable.run();
      }
    }
    wasReadOnly = status.health() == StorageHealth.READ_ONLY;
    current = status;
    if (health != status.health()) {
      health = status.health();
      switch (status.health()) {
        case READ_ONLY -> LOG.warn("The primary {} is read-only.", status.host());
        case NO_STANDBY -> LOG.warn("The primary {} lacks a synchronous standby.", status.host());
        default -> LOG.info("The primary {} takes writes again.", status.host());
      }
    }
  }

  /** Marks the primary as down. Returns its status if it answers late, and otherwise null. */
  private @Nullable HostStatus markDown(SQLException cause) {
    if (health != StorageHealth.DOWN) {
      health = StorageHealth.DOWN;
      LOG.warn("The primary {} cannot be used. {}", hosts.get(0), cause.getMessage());
    }
    // A server that refuses a login is alive, and still serves the connections that it has.
    String code = String.valueOf(cause.getSQLState());
    if (current == null || REFUSED.stream().anyMatch(code::startsWith)) {
      return null;
    }
    current = null; // refuses new requests, while running ones get a grace period
    HostStatus late = hosts.get(0).awaitLateAnswer();
    if (late == null) {
      abortConnections();
    }
    current = late;
    return late;
  }

  private void abortConnections() {
    current = null;
    onAbort.run();
    for (Connection connection : connections) {
      try {
        // Abort on another thread, since closing a TLS socket waits for any blocked writer.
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
