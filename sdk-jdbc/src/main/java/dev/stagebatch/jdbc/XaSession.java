package dev.stagebatch.jdbc;

import java.sql.Connection;
import java.sql.DatabaseMetaData;
import java.sql.SQLException;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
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

  /** MariaDB's answer for a branch that has changed nothing, once its own connection is closed. */
  private static final int MARIADB_EMPTY_BRANCH = 1402;

  private static final long MARIADB_DISCONNECT_MILLIS = 100;
  private static final int H2_UNKNOWN_BRANCH = 90129;

  private final XAConnection physical;
  private final XAResource resource;

  /** The only handle: closing one, or taking another, rolls back. */
  private final Connection connection;

  private final boolean isPostgres;
  private final boolean isH2;

  /** From version 10.5 on. Earlier ones roll a prepared branch back with its connection. */
  private final boolean isMariaDb;

  private volatile boolean isReusable = true;

  /** Whether H2 listed this connection's branch once it was prepared. It omits an empty one. */
  private volatile boolean wasListedByH2;

  /** The failure with which the database has rolled back the open branch. */
  private volatile @Nullable SQLException rolledBack;

  private XaSession(XAConnection physical) throws SQLException {
    this.physical = physical;
    this.resource = physical.getXAResource();
    this.connection = physical.getConnection();
    DatabaseMetaData database = connection.getMetaData();
    String product = database.getDatabaseProductName();
    this.isPostgres = "PostgreSQL".equals(product);
    this.isH2 = "H2".equals(product);
    this.isMariaDb =
        "MariaDB".equals(product)
            && database.getDatabaseMajorVersion() * 100 + database.getDatabaseMinorVersion()
                >= 1005;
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
    return isPostgres || isMariaDb;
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

  void start(BranchXid id) throws SQLException {
    rolledBack = null;
    try {
      setAutoCommitOnPostgres(false);
      resource.start(id, XAResource.TMNOFLAGS);
    } catch (XAException e) {
      throw failure("start a branch", e);
    }
  }

  /** Rolls back a branch that is not prepared. If that fails, closing the connection does it. */
  void abandon(BranchXid id) {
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

  /**
   * Returns the open branch, unless its transaction has failed: a database would report success for
   * preparing what is left of that.
   */
  PreparedBranch checkNotAborted(BranchXid id) throws SQLException {
    SQLException failure = rolledBack;
    PostgresTransactionId transaction = null;
    try {
      transaction = isPostgres ? PostgresTransactionId.current(connection) : null;
    } catch (SQLException e) {
      failure = e;
    }
    if (failure != null) {
      throw new SQLException(
          "The database's transaction had failed before the block returned, so neither side was applied. If the block caught an SQLException, let it out. "
              + failure.getMessage(),
          failure.getSQLState(),
          failure);
    }
    return new PreparedBranch(id, this, transaction);
  }

  /** Returns false if the branch has only read, and is over. */
  boolean prepare(BranchXid id) throws SQLException {
    try {
      resource.end(id, XAResource.TMSUCCESS);
      // PostgreSQL's driver answers XA_RDONLY on a read-only connection, but prepares all the same.
      boolean isPrepared = resource.prepare(id) != XAResource.XA_RDONLY || isPostgres;
      wasListedByH2 = isH2 && prepared().containsKey(id);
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
   * Commits or rolls back a prepared branch. H2 ends another connection's branch only straight
   * after it has been {@link #prepared listed}.
   *
   * @throws SQLException if the branch may still be prepared
   */
  BranchOutcome finish(BranchXid id, boolean commit) throws SQLException {
    if (wasListedByH2 && !prepared().containsKey(id)) { // H2 would report success for either step
      retire();
      return BranchOutcome.MISSING;
    }
    try {
      if (commit) {
        resource.commit(id, false);
      } else {
        resource.rollback(id);
      }
      return BranchOutcome.FOLLOWED;
    } catch (XAException e) {
      return endAfter(e, id, commit);
    }
  }

  private BranchOutcome endAfter(XAException e, BranchXid id, boolean commit) throws SQLException {
    SQLException failure = failure(commit ? "commit a branch" : "roll back a branch", e);
    if (e.errorCode >= XAException.XA_RBBASE && e.errorCode <= XAException.XA_RBEND) {
      boolean isEmpty = isMariaDb && failure.getErrorCode() == MARIADB_EMPTY_BRANCH;
      return commit && !isEmpty ? BranchOutcome.OPPOSITE : BranchOutcome.FOLLOWED;
    }
    BranchOutcome heuristic =
        switch (e.errorCode) {
          case XAException.XA_HEURCOM -> commit ? BranchOutcome.FOLLOWED : BranchOutcome.OPPOSITE;
          case XAException.XA_HEURRB -> commit ? BranchOutcome.OPPOSITE : BranchOutcome.FOLLOWED;
          case XAException.XA_HEURMIX -> BranchOutcome.MIXED;
          case XAException.XA_HEURHAZ -> BranchOutcome.UNCERTAIN;
          default -> throw failure;
        };
    try {
      resource.forget(id);
    } catch (XAException notForgotten) {
      // The branch stays listed, so the next recovery gets the same answer and tries again.
    }
    return heuristic;
  }

  /**
   * Tells whether a step has failed only because it did not find the branch, or could not have it.
   */
  static boolean isUnknownBranch(Exception failure) {
    return failure instanceof SQLException sql
        && sql.getCause() instanceof XAException xa
        && (xa.errorCode == XAException.XAER_NOTA || sql.getErrorCode() == H2_UNKNOWN_BRANCH);
  }

  /** Lists the prepared branches of all joint transactions in the database. */
  Map<BranchXid, PreparedBranch> prepared() throws SQLException {
    Map<BranchXid, PreparedBranch> branches = new LinkedHashMap<>();
    try {
      Xid[] all = resource.recover(XAResource.TMSTARTRSCAN | XAResource.TMENDRSCAN);
      Stream.of(all == null ? new Xid[0] : all)
          .flatMap(xid -> BranchXid.of(xid).stream())
          .forEach(id -> branches.put(id, new PreparedBranch(id, null, null)));
    } catch (XAException e) {
      throw failure("list its prepared branches", e);
    }
    if (isPostgres) {
      PostgresTransactionId.prepared(connection)
          .forEach(branch -> branches.put(branch.id(), branch));
    }
    return branches;
  }

  /**
   * MariaDB hands a closed connection's branch over in two steps. If another connection commits the
   * branch between them, MariaDB reports success and commits nothing. Nothing shows when the second
   * step is done, so this waits, even if the thread is interrupted.
   */
  void closeWithBranch() {
    close();
    if (isMariaDb) {
      new CompletableFuture<>()
          .completeOnTimeout(this, MARIADB_DISCONNECT_MILLIS, TimeUnit.MILLISECONDS)
          .join();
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
