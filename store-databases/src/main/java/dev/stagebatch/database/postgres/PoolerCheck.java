package dev.stagebatch.database.postgres;

import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.UUID;
import javax.sql.DataSource;
import org.postgresql.PGConnection;

/**
 * Rejects a connection pooler that shares sessions among clients, since isolation and durability
 * are set per session. An unchanged backend process id does not rule out sharing, because an idle
 * pooler always hands out the same session. So this check sends a NOTIFY, which an idle client
 * receives only if it owns its session.
 */
final class PoolerCheck {
  private static final int WAIT_MILLIS = 5000;

  private PoolerCheck() {}

  /** Opens a connection without server-side prepared statements, so it works in any pool mode. */
  static Connection connect(DataSource source) throws SQLException {
    Connection connection = source.getConnection();
    connection.unwrap(PGConnection.class).setPrepareThreshold(0);
    return connection;
  }

  /** Throws unless the connection, which must come from {@link #connect}, has its own session. */
  static void requireSessionMode(Connection connection, DataSource source) throws SQLException {
    int backend = backend(connection, "");
    // A pooler reports a fake process id at login, so getting the real one means no pooler.
    boolean direct = backend == connection.unwrap(PGConnection.class).getBackendPID();
    if (!direct && !isNotifiedWhileIdle(connection, backend, source)) {
      throw new SQLException(
          "It is behind a pooler, such as PgBouncer, in transaction or statement mode. Each connection needs a session of its own. Set pool_mode = session, or connect to PostgreSQL directly.");
    }
  }

  private static boolean isNotifiedWhileIdle(Connection listener, int backend, DataSource source)
      throws SQLException {
    String channel = "stagebatch_" + UUID.randomUUID().toString().replace("-", "");
    try (Connection notifier = connect(source);
        Statement statement = listener.createStatement()) {
      notifier.setNetworkTimeout(Runnable::run, WAIT_MILLIS);
      statement.execute("LISTEN " + channel);
      String notify =
          ", pg_notify('" + channel + "', ''), set_config('synchronous_commit', 'off', true)";
      boolean heard =
          backend(notifier, notify) != backend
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
