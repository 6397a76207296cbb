package dev.stagebatch.jdbc;

import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;

/**
 * PostgreSQL's transaction id for a branch, with which the branch's outcome can be looked up later.
 * The queries use the {@code txid_} functions, because versions before 13 lack their successors,
 * such as {@code pg_xact_status}.
 *
 * @param id the transaction id, or 0 if the transaction has written nothing
 * @param serverStart the server's start time. After a failover, the same id may belong to another
 *     transaction, so the id is trusted only while this time is unchanged.
 */
record PostgresTransactionId(long id, long serverStart, String owner) {
  private static final String SERVER_START =
      "(extract(epoch FROM pg_postmaster_start_time()) * 1000000)::bigint";

  /** pg_prepared_xacts has a transaction id's low 32 bits. The next unused id gives the rest. */
  private static final String LIST_PREPARED =
      "SELECT next + (transaction::text::bigint - next)::bit(32)::int, %s, owner, gid FROM pg_prepared_xacts, txid_snapshot_xmax(txid_current_snapshot()) next WHERE database = current_database()"
          .formatted(SERVER_START);

  /** Returns the id of the connection's transaction, or throws if that transaction has failed. */
  static PostgresTransactionId current(Connection connection) throws SQLException {
    String sql = "SELECT txid_current_if_assigned(), " + SERVER_START + ", current_user";
    try (Statement statement = connection.createStatement();
        ResultSet row = statement.executeQuery(sql)) {
      row.next();
      return read(row);
    }
  }

  /**
   * Lists Stagebatch's prepared branches of every role. The driver lists only the current role's.
   */
  static List<PreparedBranch> prepared(Connection connection) throws SQLException {
    List<PreparedBranch> branches = new ArrayList<>();
    try (Statement statement = connection.createStatement();
        ResultSet rows = statement.executeQuery(LIST_PREPARED)) {
      while (rows.next()) {
        PostgresTransactionId transaction = read(rows);
        BranchXid.ofPostgresGid(rows.getString("gid"))
            .ifPresent(id -> branches.add(new PreparedBranch(id, null, transaction)));
      }
    }
    return branches;
  }

  /** Looks up how this transaction ended. Call this only once it is not listed as prepared. */
  BranchCompletionResult findOutcome(Connection connection, boolean commit) throws SQLException {
    if (id == 0) {
      return BranchCompletionResult.ALREADY_MATCHED;
    }
    String sql = "SELECT txid_status(" + id + ") WHERE " + SERVER_START + " = " + serverStart;
    try (Statement statement = connection.createStatement();
        ResultSet row = statement.executeQuery(sql)) {
      String status = row.next() ? row.getString(1) : null;
      boolean isCommitted = "committed".equals(status);
      if (!isCommitted && !"aborted".equals(status)) {
        return BranchCompletionResult.MISSING;
      }
      return isCommitted == commit
          ? BranchCompletionResult.ALREADY_MATCHED
          : BranchCompletionResult.OPPOSITE;
    }
  }

  private static PostgresTransactionId read(ResultSet row) throws SQLException {
    return new PostgresTransactionId(row.getLong(1), row.getLong(2), row.getString(3));
  }
}
