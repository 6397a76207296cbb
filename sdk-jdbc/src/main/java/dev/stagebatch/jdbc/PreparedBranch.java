package dev.stagebatch.jdbc;

import org.jspecify.annotations.Nullable;

/**
 * A branch that is prepared, or may be.
 *
 * @param session the connection that prepared it, if this process still has that open
 * @param transaction what PostgreSQL knows it as; null on any other database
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
