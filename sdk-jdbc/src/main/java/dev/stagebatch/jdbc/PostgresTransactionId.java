package dev.stagebatch.jdbc;

import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;

/**
 * PostgreSQL's own name for a branch, under which it remembers how the branch ended. The {@code
 * txid_} functions are {@code pg_xact_status} and its kin, by the names that versions before 13
 * know too.
 *
 * @param id 0 if the transaction has written nothing
 * @param serverStart tells servers apart: after a failover, the id may name another transaction
 */
record PostgresTransactionId(long id, long serverStart, String owner) {
  private static final String SERVER_START =
      "(extract(epoch FROM pg_postmaster_start_time()) * 1000000)::bigint";

  /** The view has only the low 32 bits of an id. The next id to be assigned supplies the rest. */
  private static final String PREPARED =
      "SELECT next + (transaction::text::bigint - next)::bit(32)::int, %s, owner, gid FROM pg_prepared_xacts, txid_snapshot_xmax(txid_current_snapshot()) next WHERE database = current_database()"
          .formatted(SERVER_START);

  /** Throws if the connection's transaction has failed. */
  static PostgresTransactionId current(Connection connection) throws SQLException {
    String sql = "SELECT txid_current_if_assigned(), " + SERVER_START + ", current_user";
    try (Statement statement = connection.createStatement();
        ResultSet row = statement.executeQuery(sql)) {
      row.next();
      return read(row);
    }
  }

  /** Lists the prepared branches of every role. The driver lists only those of its own. */
  static List<PreparedBranch> prepared(Connection connection) throws SQLException {
    List<PreparedBranch> branches = new ArrayList<>();
    try (Statement statement = connection.createStatement();
        ResultSet rows = statement.executeQuery(PREPARED)) {
      while (rows.next()) {
        PostgresTransactionId transaction = read(rows);
        BranchXid.ofPostgresGid(rows.getString("gid"))
            .ifPresent(id -> branches.add(new PreparedBranch(id, null, transaction)));
      }
    }
    return branches;
  }

  /** Tells how this transaction has ended, given that it is no longer prepared. */
  BranchOutcome findEnd(Connection connection, boolean commit) throws SQLException {
    if (id == 0) {
      return BranchOutcome.HAD_FOLLOWED;
    }
    String sql = "SELECT txid_status(" + id + ") WHERE " + SERVER_START + " = " + serverStart;
    try (Statement statement = connection.createStatement();
        ResultSet row = statement.executeQuery(sql)) {
      String status = row.next() ? row.getString(1) : null;
      boolean isCommitted = "committed".equals(status);
      if (!isCommitted && !"aborted".equals(status)) {
        return BranchOutcome.MISSING;
      }
      return isCommitted == commit ? BranchOutcome.HAD_FOLLOWED : BranchOutcome.OPPOSITE;
    }
  }

  private static PostgresTransactionId read(ResultSet row) throws SQLException {
    return new PostgresTransactionId(row.getLong(1), row.getLong(2), row.getString(3));
  }
}
