package dev.stagebatch.database.postgres;

import dev.stagebatch.database.sql.UncheckedSqlException;
import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.protocol.ProblemCode;
import dev.stagebatch.internal.protocol.ProblemException;
import java.sql.SQLWarning;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.postgresql.util.PSQLException;

/**
 * Ensures that no batch's outcome is reported before PostgreSQL's synchronous standby has it.
 *
 * <p>PostgreSQL alone does not guarantee this: a commit becomes visible even if a cancel, a
 * terminated session or a restart interrupts its wait for the standby. But the standby receives the
 * log in order, so one later commit that finishes its wait confirms all earlier commits. A commit
 * waits only if its transaction wrote to the log, which locking a row does.
 */
final class StandbyConfirmingCommitter {
  /**
   * Sets {@code synchronous_commit} in each transaction, so that a reload of PostgreSQL's
   * configuration can raise the level but never lower it.
   */
  private static final String SETTINGS =
      """
      SELECT set_config('client_min_messages', 'warning', true),
        set_config('synchronous_commit', CASE WHEN 'remote_apply'
          IN (?, current_setting('synchronous_commit')) THEN 'remote_apply' ELSE 'on' END, true)""";

  /**
   * Locks a row, so that the commit writes to the log and waits for the standby. This never blocks:
   * the lock is shared, and no writer changes a row's key or deletes a row. If the table is empty,
   * there is no commit to confirm.
   */
  private static final String ROW_LOCK =
      "SELECT FROM stagebatch_lock WHERE current_setting('synchronous_standby_names') <> '' LIMIT 1 FOR KEY SHARE";

  private static final String CANCELLED = "57014";

  private final String levelAtStart;

  /** Takes the value that {@code synchronous_commit} had when this node started. */
  StandbyConfirmingCommitter(String levelAtStart) {
    this.levelAtStart = levelAtStart;
  }

  /** Commits a transaction that has locked a row. Sends {@link #SETTINGS} in the same request. */
  void commit(PostgresTransaction transaction) {
    Optional<SQLWarning> warning;
    try {
      warning = commit(transaction, 0);
    } catch (UncheckedSqlException e) {
      throw provesRollback(e, transaction) ? e : e.outcomeUnknown();
    }
    if (warning.isPresent()) {
      throw new ProblemException(
          ProblemCode.OUTCOME_UNKNOWN,
          "The database's synchronous standby may lack the commit. Send the request again to learn the outcome.",
          warning.get());
    }
  }

  /** Runs the work. If its error reveals a batch's state, waits for the standby, then rethrows. */
  <R> R confirmingProblems(PostgresTransaction transaction, Deadline deadline, Supplier<R> work) {
    try {
      return work.get();
    } catch (ProblemException e) {
      if (e.code().status() == ProblemCode.WRONG_STATE.status()) {
        confirm(transaction, deadline);
      }
      throw e;
    }
  }

  /**
   * Rolls back, and waits until the standby has everything that the transaction read. The wait must
   * use the same session, since another session might reach a new primary that lacks those commits.
   */
  void confirm(PostgresTransaction transaction, Deadline deadline) {
    transaction.rollBack();
    transaction.enqueue("SET TRANSACTION ISOLATION LEVEL READ COMMITTED, READ WRITE", List.of());
    transaction.enqueue(ROW_LOCK, List.of());
    Optional<SQLWarning> warning =
        commit(transaction, (int) Math.max(1, Math.min(60, deadline.remaining().toSeconds())));
    if (warning.isPresent()) {
      throw new ProblemException(
          ProblemCode.UNAVAILABLE,
          "The database's synchronous standby does not answer, so a batch's state cannot be confirmed. This request changed nothing. Try again.",
          warning.get());
    }
  }

  /**
   * Returns whether a failed commit certainly rolled back, which is true only for an ordinary error
   * that leaves the session alive. After a panic, which may have any SQLSTATE, recovery may replay
   * the commit. A cancel may have arrived just after the commit.
   */
  private static boolean provesRollback(UncheckedSqlException e, PostgresTransaction transaction) {
    return e.failure() instanceof PSQLException failure
        && failure.getServerErrorMessage() != null
        && !e.is(CANCELLED)
        && transaction.rollBack();
  }

  private Optional<SQLWarning> commit(PostgresTransaction transaction, int seconds) {
    transaction.enqueue(SETTINGS, List.of(levelAtStart));
    return transaction.commit(seconds);
  }
}
