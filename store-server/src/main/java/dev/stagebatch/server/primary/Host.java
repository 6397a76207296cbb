package dev.stagebatch.server.primary;

import static java.util.Objects.requireNonNullElse;

import dev.stagebatch.store.storage.Health;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import org.jspecify.annotations.Nullable;
import org.postgresql.PGProperty;
import org.postgresql.ds.PGSimpleDataSource;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One host of the URL, and what it says about itself. One thread at a time may look at it. */
final class Host {
  private static final Logger LOG = LoggerFactory.getLogger(Host.class);
  private static final int LOGIN_SECONDS = 2;

  /** Missing this costs only a new connection, which gives the second opinion. */
  private static final int KEPT_MILLIS = 500;

  private static final String LOOK =
      """
      SELECT pg_is_in_recovery(), extract(epoch FROM pg_postmaster_start_time()),
        current_setting('transaction_read_only') = 'on', current_setting('synchronous_standby_names')""";

  private final PGSimpleDataSource source;
  private int loginMillis;
  private @Nullable Connection kept;

  /**
   * A primary, as it was at one look.
   *
   * @param started tells one run of one server from any other behind the same address
   * @param synchronous whether its commits wait for a standby
   */
  record Sight(Host host, String started, boolean synchronous, Health health) {
    boolean isSameServer(@Nullable Sight other) {
      return other != null && host.equals(other.host) && started.equals(other.started);
    }
  }

  Host(PGSimpleDataSource source) {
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

  /** Opens a connection for work. The host may have become a standby since the last look. */
  Connection connect() throws SQLException {
    Connection connection = source.getConnection();
    try {
      see(connection, loginMillis);
      return connection;
    } catch (SQLException e) {
      connection.close();
      throw e;
    }
  }

  /** Throws unless the host answers, is a primary, and gives each connection its own session. */
  Sight look() throws SQLException {
    if (kept != null) {
      try {
        return see(kept, KEPT_MILLIS);
      } catch (SQLException e) {
        LOG.debug("The connection that watches {} failed.", this, e);
        hangUp();
      }
    }
    try {
      kept = Pooler.connect(source);
      Sight sight = see(kept, loginMillis);
      Pooler.requireSessionMode(kept, source);
      return sight;
    } catch (SQLException e) {
      hangUp();
      throw e;
    }
  }

  /** Makes the next look connect anew. */
  void hangUp() {
    try {
      if (kept != null) {
        kept.close();
      }
    } catch (SQLException e) {
      LOG.debug("The connection that watches {} failed as it was closed.", this, e);
    }
    kept = null;
  }

  @Override
  public String toString() {
    return source.getServerNames()[0] + ":" + source.getPortNumbers()[0];
  }

  private Sight see(Connection connection, int millis) throws SQLException {
    int usual = connection.getNetworkTimeout();
    connection.setNetworkTimeout(Runnable::run, millis > 0 ? millis : usual);
    Sight sight = see(connection);
    connection.setNetworkTimeout(Runnable::run, usual);
    return sight;
  }

  private Sight see(Connection connection) throws SQLException {
    try (Statement statement = connection.createStatement();
        ResultSet row = statement.executeQuery(LOOK)) {
      if (!row.next() || row.getBoolean(1)) {
        throw new SQLException(
            this + " is a standby. Promote it, or name the primary in the URL too.");
      }
      Standbys standbys = Standbys.parse(row.getString(4));
      Health health =
          row.getBoolean(3)
              ? Health.READ_ONLY
              : standbys.areMissing(connection) ? Health.NO_STANDBY : Health.UP;
      return new Sight(this, row.getString(2), standbys.needed() > 0, health);
    }
  }
}
