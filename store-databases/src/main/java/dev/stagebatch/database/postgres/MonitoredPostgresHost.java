package dev.stagebatch.database.postgres;

import static java.util.Objects.requireNonNullElse;

import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.store.storage.StorageHealth;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;
import org.postgresql.PGProperty;
import org.postgresql.ds.PGSimpleDataSource;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Opens connections to one host of the JDBC URL, and probes the host: queries its status over a
 * long-lived monitoring connection. Only one thread at a time may probe.
 */
final class MonitoredPostgresHost {
  private static final Logger LOG = LoggerFactory.getLogger(MonitoredPostgresHost.class);
  private static final int LOGIN_SECONDS = 2;

  /** If the monitoring connection is silent for this long, the probe tries a new connection. */
  private static final Duration SILENCE_TIMEOUT = Duration.ofMillis(500);

  private static final Duration RECONNECT_INTERVAL = Duration.ofSeconds(2);

  private static final String PROBE =
      """
      SELECT pg_is_in_recovery(), extract(epoch FROM pg_postmaster_start_time()),
        current_setting('transaction_read_only') = 'on', current_setting('synchronous_standby_names')""";

  /**
   * Clears the timeouts set for the database or role, which would abort large batches, exports and
   * migrations. Settings that this PostgreSQL version lacks read as null, and are skipped. Startup
   * parameters cannot be used instead, because PgBouncer refuses them.
   */
  private static final String CLEAR_TIMEOUTS =
      """
      SELECT set_config(name, '0', false)
      FROM unnest(ARRAY['statement_timeout', 'transaction_timeout', 'lock_timeout',
        'idle_in_transaction_session_timeout', 'idle_session_timeout']) name
      WHERE current_setting(name, true) <> '0'""";

  private final PGSimpleDataSource source;
  private int loginMillis;
  private @Nullable Connection monitoring;
  private @Nullable PendingProbe pending;
  private volatile @Nullable Deadline renewBy;

  /**
   * A status query in progress. It runs on its own thread, so that {@link PrimaryMonitor} can stop
   * waiting without a network timeout, which would close the connection.
   */
  private record PendingProbe(FutureTask<HostStatus> answer, Deadline due) {}

  /**
   * The state of a primary at the time of one probe.
   *
   * @param started the server's start time, which reveals a restart or a new server at this address
   * @param synchronous whether its commits wait for a standby
   */
  record HostStatus(
      MonitoredPostgresHost host, String started, boolean synchronous, StorageHealth health) {
    boolean isSameServer(@Nullable HostStatus other) {
      return other != null && host.equals(other.host) && started.equals(other.started);
    }
  }

  MonitoredPostgresHost(PGSimpleDataSource source) {
    this.source = source;
    String seconds = requireNonNullElse(source.getProperty(PGProperty.LOGIN_TIMEOUT), "0");
    loginMillis = (int) (1000 * Double.parseDouble(seconds));
  }

  /**
   * Sets a login timeout unless the URL has one. Call this only after startup, because the first
   * logins of a cold JVM are slow.
   */
  void limitLogins() {
    if (loginMillis <= 0) {
      loginMillis = 1000 * LOGIN_SECONDS;
      source.setLoginTimeout(LOGIN_SECONDS);
    }
  }

  /** Opens a connection, and checks that it reaches the same server as the last probe did. */
  Connection connect(HostStatus expected) throws SQLException {
    Connection connection = source.getConnection();
    try {
      if (!readStatusAtLogin(connection).isSameServer(expected)) {
        requestReconnect(); // otherwise the monitor keeps watching the old server
        throw new SQLException(this + " now leads to another server, or has restarted.");
      }
      clearTimeouts(connection);
      return connection;
    } catch (SQLException e) {
      connection.close();
      throw e;
    }
  }

  /**
   * Returns the host's status. Throws unless the host answers, is a primary, and gives each
   * connection its own session. The monitoring connection is closed only after its replacement is
   * open, since the server may have no connection slot left.
   */
  HostStatus probe() throws SQLException {
    HostStatus status = probeExisting();
    Deadline renewal = renewBy;
    if (status == null || (renewal != null && renewal.hasPassed())) {
      try {
        status = logIn();
        renewBy = null;
      } catch (SQLException e) {
        if (renewal != null) {
          renewBy = Deadline.after(RECONNECT_INTERVAL);
        }
        if (pending != null) {
          status = await(pending, pending.due().remaining());
        }
        if (status == null) {
          throw e;
        }
      }
    }
    if (status.health() == StorageHealth.READ_ONLY && renewBy == null) {
      // A session can stay read-only after the database becomes writable again.
      renewBy = Deadline.after(RECONNECT_INTERVAL);
    }
    return status;
  }

  /** Waits a little longer for a status query that timed out. Returns null if no answer comes. */
  @Nullable HostStatus awaitLateAnswer() {
    // By default, this ends 4.5 seconds after the query was sent, before a request times out.
    return pending == null ? null : await(pending, Duration.ofMillis(loginMillis * 3L / 4));
  }

  /** Makes the next probe try a new connection. Any thread may call this method. */
  void requestReconnect() {
    renewBy = Deadline.after(Duration.ZERO);
  }

  /** Closes the monitoring connection, so that the next probe opens a new one. */
  void disconnect() {
    try {
      if (monitoring != null && pending != null) {
        monitoring.abort(task -> PrimaryMonitor.daemon(task).start());
      } else if (monitoring != null) {
        monitoring.close();
      }
    } catch (SQLException e) {
      LOG.debug("The connection that watches {} failed as it was closed.", this, e);
    }
    monitoring = null;
    pending = null;
  }

  @Override
  public String toString() {
    return source.getServerNames()[0] + ":" + source.getPortNumbers()[0];
  }

  /** Queries the host's status on the monitoring connection. Returns null if it is gone or slow. */
  private @Nullable HostStatus probeExisting() {
    Connection connection = monitoring;
    if (connection == null) {
      return null;
    }
    if (pending == null) {
      FutureTask<HostStatus> answer = new FutureTask<>(() -> readStatus(connection));
      PrimaryMonitor.daemon(answer).start();
      pending = new PendingProbe(answer, Deadline.after(SILENCE_TIMEOUT.plusMillis(loginMillis)));
    }
    return await(pending, SILENCE_TIMEOUT);
  }

  private @Nullable HostStatus await(PendingProbe probe, Duration timeout) {
    try {
      HostStatus status = probe.answer().get(timeout.toNanos(), TimeUnit.NANOSECONDS);
      pending = null;
      return status;
    } catch (ExecutionException e) {
      LOG.debug("The connection that watches {} failed.", this, e);
      disconnect();
    } catch (TimeoutException e) {
      LOG.debug("The connection that watches {} is silent.", this);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    return null;
  }

  /**
   * Opens a new monitoring connection, and returns the host's status. Closes the previous one only
   * if the host is a primary that gives each connection its own session.
   */
  private HostStatus logIn() throws SQLException {
    Connection connection = PoolerCheck.connect(source);
    try {
      HostStatus status = readStatusAtLogin(connection);
      PoolerCheck.requireSessionMode(connection, source);
      clearTimeouts(connection); // only after the pooler check, as the session might be shared
      disconnect();
      monitoring = connection;
      return status;
    } catch (SQLException | RuntimeException e) {
      connection.close();
      throw e;
    }
  }

  private HostStatus readStatusAtLogin(Connection connection) throws SQLException {
    int usual = applyLoginTimeout(connection);
    HostStatus status = readStatus(connection);
    connection.setNetworkTimeout(Runnable::run, usual);
    return status;
  }

  private void clearTimeouts(Connection connection) throws SQLException {
    int usual = applyLoginTimeout(connection);
    try (Statement statement = connection.createStatement()) {
      statement.execute(CLEAR_TIMEOUTS);
    }
    connection.setNetworkTimeout(Runnable::run, usual);
  }

  /** Sets the network timeout to the login timeout, and returns the previous network timeout. */
  private int applyLoginTimeout(Connection connection) throws SQLException {
    int usual = connection.getNetworkTimeout();
    connection.setNetworkTimeout(Runnable::run, loginMillis > 0 ? loginMillis : usual);
    return usual;
  }

  private HostStatus readStatus(Connection connection) throws SQLException {
    try (Statement statement = connection.createStatement();
        ResultSet row = statement.executeQuery(PROBE)) {
      if (!row.next() || row.getBoolean(1)) {
        throw new SQLException(
            this + " is a standby. Promote it, or name the primary in the URL too.");
      }
      SynchronousStandbySetting standbys = SynchronousStandbySetting.parse(row.getString(4));
      StorageHealth health =
          row.getBoolean(3)
              ? StorageHealth.READ_ONLY
              : standbys.areMissing(connection) ? StorageHealth.NO_STANDBY : StorageHealth.UP;
      return new HostStatus(this, row.getString(2), standbys.needed() > 0, health);
    }
  }
}
