package dev.stagebatch.jdbc;

import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import javax.sql.XAConnection;
import javax.sql.XADataSource;
import javax.transaction.xa.XAException;
import javax.transaction.xa.XAResource;
import javax.transaction.xa.Xid;
import org.jspecify.annotations.Nullable;

/** One physical connection, with XA's steps in JDBC's terms and each driver's traps. */
final class XaSession {
  private static final int CHECK_SECONDS = 5;

  /** PostgreSQL's codes for prepared transactions that are switched off, and used up. */
  private static final Set<String> NO_ROOM_TO_PREPARE = Set.of("55000", "53200");

  private final XAConnection physical;
  private final XAResource resource;

  /** The only handle: closing one, or taking another, rolls back. */
  private final Connection connection;

  private final boolean isPostgres;
  private volatile boolean isReusable = true;

  /** The failure with which the database has rolled back the open branch. */
  private volatile @Nullable SQLException rolledBack;

  private XaSession(XAConnection physical) throws SQLException {
    this.physical = physical;
    this.resource = physical.getXAResource();
    this.connection = physical.getConnection();
    this.isPostgres = "PostgreSQL".equals(connection.getMetaData().getDatabaseProductName());
  }

  static XaSession open(XADataSource database) throws SQLException {
    XAConnection physical = database.getXAConnection();
    try {
      return new XaSession(physical);
    } catch (SQLException | RuntimeException e) {
      close(physical);
      throw e;
    }
  }

  Connection connection() {
    return connection;
  }

  /** Tells whether a prepared branch is known to outlive this. H2 rolls it back on close. */
  boolean leavesPreparedBranches() {
    return isPostgres;
  }

  /** Keeps it out of the pool, since its state may not be what the next block expects. */
  void retire() {
    isReusable = false;
  }

  boolean isReusable() {
    return isReusable;
  }

  boolean isAlive() {
    try {
      return connection.isValid(CHECK_SECONDS);
    } catch (SQLException e) {
      return false;
    }
  }

  void start(BranchId id) throws SQLException {
    rolledBack = null;
    try {
      setAutoCommitOnPostgres(false);
      resource.start(id, XAResource.TMNOFLAGS);
    } catch (XAException e) {
      throw failure("start a branch", e);
    }
  }

  /** Rolls back a branch that is not prepared. If that fails, closing the connection does it. */
  void abandon(BranchId id) {
    try {
      resource.end(id, XAResource.TMFAIL);
      resource.rollback(id);
      setAutoCommitOnPostgres(true);
    } catch (XAException | SQLException | RuntimeException e) {
      retire();
    }
  }

  /**
   * Class 40, such as a deadlock, rolls all back. Only on PostgreSQL can a savepoint outlive it.
   */
  void noteFailure(SQLException failure) {
    if (!isPostgres && String.valueOf(failure.getSQLState()).startsWith("40")) {
      rolledBack = failure;
    }
  }

  /** A database would report success for preparing what is left of a failed transaction. */
  void checkNotAborted() throws SQLException {
    SQLException failure = rolledBack;
    if (isPostgres) {
      try (Statement probe = connection.createStatement()) {
        probe.execute("SELECT 1");
      } catch (SQLException e) {
        failure = e;
      }
    }
    if (failure != null) {
      throw new SQLException(
          "The database's transaction had failed before the block returned, so neither side was applied. If the block caught an SQLException, let it out. "
              + failure.getMessage(),
          failure.getSQLState(),
          failure);
    }
  }

  /** Returns false if the branch has only read, and is over. */
  boolean prepare(BranchId id) throws SQLException {
    try {
      resource.end(id, XAResource.TMSUCCESS);
      boolean isPrepared = resource.prepare(id) != XAResource.XA_RDONLY;
      setAutoCommitOnPostgres(true);
      return isPrepared;
    } catch (XAException e) {
      SQLException failure = failure("prepare its side, so neither side was applied", e);
      throw isPostgres && NO_ROOM_TO_PREPARE.contains(String.valueOf(failure.getSQLState()))
          ? new SQLException(
              failure.getMessage()
                  + "\nSet max_prepared_transactions to at least max_connections, and restart PostgreSQL.",
              failure.getSQLState(),
              e)
          : failure;
    }
  }

  /**
   * H2 ends another connection's branch only straight after it has been {@link #prepared listed}.
   */
  void finish(BranchId id, boolean commit) throws SQLException {
    try {
      if (commit) {
        resource.commit(id, false);
      } else {
        resource.rollback(id);
      }
    } catch (XAException e) {
      throw failure(commit ? "commit a branch" : "roll back a branch", e);
    }
  }

  /** Lists the prepared branches of all joint transactions in the database. */
  List<BranchId> prepared() throws SQLException {
    try {
      Xid[] all = resource.recover(XAResource.TMSTARTRSCAN | XAResource.TMENDRSCAN);
      return all == null
          ? List.of()
          : Stream.of(all).flatMap(xid -> BranchId.of(xid).stream()).toList();
    } catch (XAException e) {
      throw failure("list its prepared branches", e);
    }
  }

  void close() {
    close(physical);
  }

  private static void close(XAConnection physical) {
    try {
      physical.close();
    } catch (SQLException e) {
      // It is broken, which is as good as closed.
    }
  }

  /** Its driver leaves that as it is in a branch, where large objects and cursors need it off. */
  private void setAutoCommitOnPostgres(boolean on) throws SQLException {
    if (isPostgres) {
      connection.setAutoCommit(on);
    }
  }

  private SQLException failure(String step, XAException e) {
    retire();
    SQLException cause =
        e.getCause() instanceof SQLException sql
            ? sql
            : new SQLException("XA error " + e.errorCode + ".");
    return new SQLException(
        "The database could not " + step + ". " + cause.getMessage(),
        cause.getSQLState(),
        cause.getErrorCode(),
        e);
  }
}
