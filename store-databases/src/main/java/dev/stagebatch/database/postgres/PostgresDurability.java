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
 * Nothing is vouched for before the synchronous standby has it. PostgreSQL alone does not hold to
 * that: it shows a commit whose wait was cut short by a cancel, a terminated session or a restart.
 * But the standby takes the log in order, so one later commit that waits to the end proves all that
 * came before. A commit waits only if its transaction has written to the log, as a row lock does.
 */
final class PostgresDurability {
  /** Set in each transaction, so that a reload can raise the level but never lower it. */
  private static final String SETTINGS =
      """
      SELECT set_config('client_min_messages', 'warning', true),
        set_config('synchronous_commit', CASE WHEN 'remote_apply'
          IN (?, current_setting('synchronous_commit')) THEN 'remote_apply' ELSE 'on' END, true)""";

  /**
   * It changes no data, and waits for no other such lock and for no writer, as none changes a
   * store's key or deletes its row. With no row at all, there is no commit to confirm.
   */
  private static final String ROW_LOCK =
      "SELECT FROM stagebatch_lock WHERE current_setting('synchronous_standby_names') <> '' LIMIT 1 FOR KEY SHARE";

  private static final String CANCELLED = "57014";

  private final String levelAtStart;

  /** Takes {@code synchronous_commit} as it is when the server starts. */
  PostgresDurability(String levelAtStart) {
    this.levelAtStart = levelAtStart;
  }

  /** Commits a transaction that has locked a row. The settings share the commit's round trip. */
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

  /** Runs the work. If it refuses on account of a batch's record, that vouches for the record. */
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
   * Rolls back, and waits until the standby has all that the transaction saw. This needs the same
   * session: another might lead to a new primary that never had it.
   */
  void confirm(PostgresTransaction transaction, Deadline deadline) {
    transaction.rollBack();
    transaction.later("SET TRANSACTION ISOLATION LEVEL READ COMMITTED, READ WRITE", List.of());
    transaction.later(ROW_LOCK, List.of());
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
   * Only a plain error does, and only that leaves the session alive. After a panic, which may have
   * any code, recovery may replay the commit. A cancel may have come just after it.
   */
  private static boolean provesRollback(UncheckedSqlException e, PostgresTransaction transaction) {
    return e.failure() instanceof PSQLException failure
        && failure.getServerErrorMessage() != null
        && !e.is(CANCELLED)
        && transaction.rollBack();
  }

  private Optional<SQLWarning> commit(PostgresTransaction transaction, int seconds) {
    transaction.later(SETTINGS, List.of(levelAtStart));
    return transaction.commit(seconds);
  }
}
