package dev.stagebatch.database.postgres;

import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.UUID;
import javax.sql.DataSource;
import org.postgresql.PGConnection;

/**
 * Refuses a pooler that shares sessions among its clients, since isolation and durability are set
 * per session. Comparing process ids cannot prove the mode: an idle pool hands out the same one
 * every time. But only a client that owns its session can hear a notification while it is idle.
 */
final class PoolerCheck {
  private static final int WAIT_MILLIS = 5000;

  private PoolerCheck() {}

  /** Opens a connection that works in any mode, as it prepares no statement in its session. */
  static Connection connect(DataSource source) throws SQLException {
    Connection connection = source.getConnection();
    connection.unwrap(PGConnection.class).setPrepareThreshold(0);
    return connection;
  }

  /** Takes a connection from {@link #connect}. */
  static void requireSessionMode(Connection connection, DataSource source) throws SQLException {
    int backend = backend(connection, "");
    // A pooler makes up the process id that it tells its client at login.
    boolean direct = backend == connection.unwrap(PGConnection.class).getBackendPID();
    if (!direct && !hearsWhileIdle(connection, backend, source)) {
      throw new SQLException(
          "It is behind a pooler, such as PgBouncer, in transaction or statement mode. Each connection needs a session of its own. Set pool_mode = session, or connect to PostgreSQL directly.");
    }
  }

  private static boolean hearsWhileIdle(Connection listener, int backend, DataSource source)
      throws SQLException {
    String channel = "stagebatch_" + UUID.randomUUID().toString().replace("-", "");
    try (Connection speaker = connect(source);
        Statement statement = listener.createStatement()) {
      speaker.setNetworkTimeout(Runnable::run, WAIT_MILLIS);
      statement.execute("LISTEN " + channel);
      String notify =
          ", pg_notify('" + channel + "', ''), set_config('synchronous_commit', 'off', true)";
      boolean heard =
          backend(speaker, notify) != backend
              && listener.unwrap(PGConnection.class).getNotifications(WAIT_MILLIS).length > 0;
      statement.execute("UNLISTEN " + channel);
      return heard;
    }
  }

  private static int backend(Connection connection, String alsoSelect) throws SQLException {
    try (Statement statement = connection.createStatement();
        ResultSet row = statement.executeQuery("SELECT pg_backend_pid()" + alsoSelect)) {
      row.next();
      return row.getInt(1);
    }
  }
}
