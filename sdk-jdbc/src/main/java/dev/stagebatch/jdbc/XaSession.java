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

/** One XA connection. It reports XA errors as SQLExceptions, and works around driver quirks. */
final class XaSession {
  private static final int VALIDATION_TIMEOUT_SECONDS = 5;

  /** PostgreSQL's SQL states for "prepared transactions are disabled" and "too many of them". */
  private static final Set<String> CANNOT_PREPARE_STATES = Set.of("55000", "53200");

  /** MariaDB's error on ending a branch that wrote nothing and whose connection has closed. */
  private static final int MARIADB_EMPTY_BRANCH = 1402;

  private static final long MARIADB_DISCONNECT_MILLIS = 100;
  private static final int H2_UNKNOWN_BRANCH = 90129;

  private final XAConnection physical;
  private final XAResource resource;

  /** Fetched only once, since closing it or calling getConnection again rolls the branch back. */
  private final Connection connection;

  private final boolean isPostgres;
  private final boolean isH2;

  /** True only for MariaDB 10.5 or later. Older versions lose a prepared branch on disconnect. */
  private final boolean isMariaDb;

  private volatile boolean isReusable = true;

  /** Whether H2 listed this connection's branch as prepared. It omits any that wrote nothing. */
  private volatile boolean wasListedByH2;

  /** The error that made the database roll back the open branch, or null if there was none. */
  private volatile @Nullable SQLException rollbackCause;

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

  /** Returns whether a prepared branch surely outlives this connection. On H2, it does not. */
  boolean branchSurvivesClose() {
    return isPostgres || isMariaDb;
  }

  /** Keeps this session out of the pool, because its state could surprise the next block. */
  void markNotReusable() {
    isReusable = false;
  }

  boolean isReusable() {
    return isReusable;
  }

  boolean isAlive() {
    try {
      return connection.isValid(VALIDATION_TIMEOUT_SECONDS);
    } catch (SQLException e) {
      return false;
    }
  }

  void start(BranchXid id) throws SQLException {
    rollbackCause = null;
    try {
      setAutoCommitOnPostgres(false);
      resource.start(id, XAResource.TMNOFLAGS);
    } catch (XAException e) {
      throw failure("start a branch", e);
    }
  }

  /** Rolls back an unprepared branch. If that fails, closing the connection will roll it back. */
  void abandon(BranchXid id) {
    try {
      resource.end(id, XAResource.TMFAIL);
      resource.rollback(id);
      setAutoCommitOnPostgres(true);
    } catch (XAException | SQLException | RuntimeException e) {
      markNotReusable();
    }
  }

  void noteFailure(SQLException failure) {
    // An SQL state of class 40, such as a deadlock, rolls back the whole transaction. Only
    // PostgreSQL can recover through a savepoint, so checkNotAborted asks that database directly.
    if (!isPostgres && String.valueOf(failure.getSQLState()).startsWith("40")) {
      rollbackCause = failure;
    }
  }

  /**
   * Returns the open branch, or throws if its transaction has failed. Without this check, the
   * database would report success for preparing a transaction that has lost its writes.
   */
  PreparedBranch checkNotAborted(BranchXid id) throws SQLException {
    SQLException failure = rollbackCause;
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

  /** Prepares the branch. Returns false if the branch was read-only, and so has already ended. */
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
      throw isPostgres && CANNOT_PREPARE_STATES.contains(String.valueOf(failure.getSQLState()))
          ? new SQLException(
              failure.getMessage()
                  + "\nSet max_prepared_transactions to at least max_connections, and restart PostgreSQL.",
              failure.getSQLState(),
              e)
          : failure;
    }
  }

  /**
   * Commits or rolls back a prepared branch. To end another connection's branch on H2, call {@link
   * #prepared} immediately before this method.
   *
   * @throws SQLException if the branch may still be prepared
   */
  BranchCompletionResult finish(BranchXid id, boolean commit) throws SQLException {
    if (wasListedByH2 && !prepared().containsKey(id)) { // H2 would falsely report success
      markNotReusable();
      return BranchCompletionResult.MISSING;
    }
    try {
      if (commit) {
        resource.commit(id, false);
      } else {
        resource.rollback(id);
      }
      return BranchCompletionResult.MATCHED;
    } catch (XAException e) {
      return outcomeAfterError(e, id, commit);
    }
  }

  private BranchCompletionResult outcomeAfterError(XAException e, BranchXid id, boolean commit)
      throws SQLException {
    SQLException failure = failure(commit ? "commit a branch" : "roll back a branch", e);
    if (e.errorCode >= XAException.XA_RBBASE && e.errorCode <= XAException.XA_RBEND) {
      boolean isEmpty = isMariaDb && failure.getErrorCode() == MARIADB_EMPTY_BRANCH;
      return commit && !isEmpty ? BranchCompletionResult.OPPOSITE : BranchCompletionResult.MATCHED;
    }
    BranchCompletionResult heuristic =
        switch (e.errorCode) {
          case XAException.XA_HEURCOM ->
              commit ? BranchCompletionResult.MATCHED : BranchCompletionResult.OPPOSITE;
          case XAException.XA_HEURRB ->
              commit ? BranchCompletionResult.OPPOSITE : BranchCompletionResult.MATCHED;
          case XAException.XA_HEURMIX -> BranchCompletionResult.MIXED;
          case XAException.XA_HEURHAZ -> BranchCompletionResult.UNCERTAIN;
          default -> throw failure;
        };
    try {
      resource.forget(id);
    } catch (XAException notForgotten) {
      // The branch stays listed, so the next recovery sees the same outcome and calls forget again.
    }
    return heuristic;
  }

  /** Returns whether an XA call failed only because the branch was unknown or held elsewhere. */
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
   * Closes a connection that has a prepared branch. MariaDB detaches the branch in two steps. If
   * another connection commits between those steps, MariaDB reports success but commits nothing.
   * The second step cannot be observed, so this method waits a fixed time, ignoring interrupts.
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
      // A connection that fails to close is broken, so there is nothing left to release.
    }
  }

  private void setAutoCommitOnPostgres(boolean on) throws SQLException {
    // pgjdbc leaves auto-commit unchanged in a branch, but large objects and cursors need it off.
    if (isPostgres) {
      connection.setAutoCommit(on);
    }
  }

  private SQLException failure(String step, XAException e) {
    markNotReusable();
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
