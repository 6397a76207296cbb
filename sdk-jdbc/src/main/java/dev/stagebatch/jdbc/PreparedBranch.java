package dev.stagebatch.jdbc;

import org.jspecify.annotations.Nullable;

/**
 * An XA branch that is prepared, or may be.
 *
 * @param session the connection that prepared the branch, or null unless this process has it open
 * @param transaction PostgreSQL's id for the branch, or null on any other database
 */
record PreparedBranch(
    BranchXid id, @Nullable XaSession session, @Nullable PostgresTransactionId transaction) {
  /** Closes the branch's own connection, after which any other connection can end the branch. */
  PreparedBranch disconnect() {
    if (session != null) {
      session.closeWithBranch();
    }
    return new PreparedBranch(id, null, transaction);
  }
}
