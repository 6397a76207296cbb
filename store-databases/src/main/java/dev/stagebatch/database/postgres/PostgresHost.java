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

/** One host of the URL, and what it says about itself. One thread at a time may look at it. */
final class PostgresHost {
  private static final Logger LOG = LoggerFactory.getLogger(PostgresHost.class);
  private static final int LOGIN_SECONDS = 2;

  /** After this silence a new connection gives a second opinion. */
  private static final Duration SLOW = Duration.ofMillis(500);

  private static final Duration RENEWAL = Duration.ofSeconds(2);

  private static final String LOOK =
      """
      SELECT pg_is_in_recovery(), extract(epoch FROM pg_postmaster_start_time()),
        current_setting('transaction_read_only') = 'on', current_setting('synchronous_standby_names')""";

  /**
   * An operator's timeouts for the database or the role would cut large batches, exports and
   * migrations short. A setting that this version lacks reads as null, and is passed over. Startup
   * parameters cannot do this, because PgBouncer refuses them.
   */
  private static final String CLEAR_TIMEOUTS =
      """
      SELECT set_config(name, '0', false)
      FROM unnest(ARRAY['statement_timeout', 'transaction_timeout', 'lock_timeout',
        'idle_in_transaction_session_timeout', 'idle_session_timeout']) name
      WHERE current_setting(name, true) <> '0'""";

  private final PGSimpleDataSource source;
  private int loginMillis;
  private @Nullable Connection kept;
  private @Nullable Question open;
  private volatile @Nullable Deadline renewBy;

  /** A look on the kept connection. It has a thread of its own, as a timeout would close that. */
  private record Question(FutureTask<Sight> answer, Deadline due) {}

  /**
   * A primary, as it was at one look.
   *
   * @param started tells one run of one server from any other behind the same address
   * @param synchronous whether its commits wait for a standby
   */
  record Sight(PostgresHost host, String started, boolean synchronous, StorageHealth health) {
    boolean isSameServer(@Nullable Sight other) {
      return other != null && host.equals(other.host) && started.equals(other.started);
    }
  }

  PostgresHost(PGSimpleDataSource source) {
    this.source = source;
    String seconds = requireNonNullElse(source.getProperty(PGProperty.LOGIN_TIMEOUT), "0");
    loginMillis = (int) (1000 * Double.parseDouble(seconds));
  }

  /** Limits logins from now on, unless the URL does. The first ones, in a cold JVM, are slow. */
  void limitLogins() {
    if (loginMillis <= 0) {
      loginMillis = 1000 * LOGIN_SECONDS;
      source.setLoginTimeout(LOGIN_SECONDS);
    }
  }

  /** Opens a connection for work. The address may lead elsewhere since the last look. */
  Connection connect(Sight watched) throws SQLException {
    Connection connection = source.getConnection();
    try {
      if (!seeAtLogin(connection).isSameServer(watched)) {
        doubt(); // or the watcher would stay with a server that no login reaches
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
   * Throws unless the host answers, is a primary, and gives each connection its own session. The
   * kept connection is given up only once there is a new one, since there may be no room for that.
   */
  Sight look() throws SQLException {
    Sight sight = ask();
    Deadline renewal = renewBy;
    if (sight == null || (renewal != null && renewal.hasPassed())) {
      try {
        sight = logIn();
        renewBy = null;
      } catch (SQLException e) {
        if (renewal != null) {
          renewBy = Deadline.after(RENEWAL);
        }
        if (open != null) {
          sight = await(open, open.due().remaining());
        }
        if (sight == null) {
          throw e;
        }
      }
    }
    if (sight.health() == StorageHealth.READ_ONLY && renewBy == null) {
      renewBy = Deadline.after(RENEWAL); // a session may stay read-only when new ones no longer are
    }
    return sight;
  }

  /** Waits a little longer for a look that has failed by silence. Returns null if in vain. */
  @Nullable Sight awaitLateAnswer() {
    // By default it ends within 4.5 seconds of silence, and so within a request's patience.
    return open == null ? null : await(open, Duration.ofMillis(loginMillis * 3L / 4));
  }

  /** Makes the next look try a new connection. Any thread may call this. */
  void doubt() {
    renewBy = Deadline.after(Duration.ZERO);
  }

  /** Makes the next look connect anew. */
  void hangUp() {
    try {
      if (kept != null && open != null) {
        kept.abort(task -> PrimaryMonitor.daemon(task).start());
      } else if (kept != null) {
        kept.close();
      }
    } catch (SQLException e) {
      LOG.debug("The connection that watches {} failed as it was closed.", this, e);
    }
    kept = null;
    open = null;
  }

  @Override
  public String toString() {
    return source.getServerNames()[0] + ":" + source.getPortNumbers()[0];
  }

  /** Returns what the kept connection says, or null if it is gone or slow. */
  private @Nullable Sight ask() {
    Connection connection = kept;
    if (connection == null) {
      return null;
    }
    if (open == null) {
      FutureTask<Sight> answer = new FutureTask<>(() -> see(connection));
      PrimaryMonitor.daemon(answer).start();
      open = new Question(answer, Deadline.after(SLOW.plusMillis(loginMillis)));
    }
    return await(open, SLOW);
  }

  private @Nullable Sight await(Question question, Duration timeout) {
    try {
      Sight sight = question.answer().get(timeout.toNanos(), TimeUnit.NANOSECONDS);
      open = null;
      return sight;
    } catch (ExecutionException e) {
      LOG.debug("The connection that watches {} failed.", this, e);
      hangUp();
    } catch (TimeoutException e) {
      LOG.debug("The connection that watches {} is silent.", this);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    return null;
  }

  /** Replaces the kept connection, unless this throws. */
  private Sight logIn() throws SQLException {
    Connection connection = PoolerCheck.connect(source);
    try {
      Sight sight = seeAtLogin(connection);
      PoolerCheck.requireSessionMode(connection, source);
      clearTimeouts(connection); // no sooner, or it could change a session that others share
      hangUp();
      kept = connection;
      return sight;
    } catch (SQLException | RuntimeException e) {
      connection.close();
      throw e;
    }
  }

  private Sight seeAtLogin(Connection connection) throws SQLException {
    int usual = applyLoginTimeout(connection);
    Sight sight = see(connection);
    connection.setNetworkTimeout(Runnable::run, usual);
    return sight;
  }

  private void clearTimeouts(Connection connection) throws SQLException {
    int usual = applyLoginTimeout(connection);
    try (Statement statement = connection.createStatement()) {
      statement.execute(CLEAR_TIMEOUTS);
    }
    connection.setNetworkTimeout(Runnable::run, usual);
  }

  /** Returns the network timeout to restore. */
  private int applyLoginTimeout(Connection connection) throws SQLException {
    int usual = connection.getNetworkTimeout();
    connection.setNetworkTimeout(Runnable::run, loginMillis > 0 ? loginMillis : usual);
    return usual;
  }

  private Sight see(Connection connection) throws SQLException {
    try (Statement statement = connection.createStatement();
        ResultSet row = statement.executeQuery(LOOK)) {
      if (!row.next() || row.getBoolean(1)) {
        throw new SQLException(
            this + " is a standby. Promote it, or name the primary in the URL too.");
      }
      SynchronousStandbys standbys = SynchronousStandbys.parse(row.getString(4));
      StorageHealth health =
          row.getBoolean(3)
              ? StorageHealth.READ_ONLY
              : standbys.areMissing(connection) ? StorageHealth.NO_STANDBY : StorageHealth.UP;
      return new Sight(this, row.getString(2), standbys.needed() > 0, health);
    }
  }
}
