package dev.stagebatch.jdbc;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.BatchState;
import dev.stagebatch.BatchStateException;
import dev.stagebatch.OutcomeUnknownException;
import dev.stagebatch.StoreException;
import dev.stagebatch.Transaction;
import dev.stagebatch.internal.batch.Batch;
import dev.stagebatch.internal.batch.Outcome;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.internal.query.ConflictKey;
import dev.stagebatch.internal.query.ReadGuard;
import dev.stagebatch.internal.transaction.TransactionParticipant;
import dev.stagebatch.jdbc.BranchResolver.IfMissing;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The database's side of a joint transaction. Each attempt of the block gets its own branch. */
final class XaParticipant implements TransactionParticipant {
  private static final String RECOVERY_ADVICE =
      " Its branch in the database stays prepared, with its locks, until JointTransactions.recover() settles both sides.";

  private final StoreClient client;
  private final XaSessionPool pool;
  private final BranchResolver branches;

  /** The current attempt's branch, or null once that branch is prepared or rolled back. */
  private @Nullable OpenBranch open;

  private record OpenBranch(BranchXid id, XaSession session) {}

  /** Carries an {@link SQLException} from the prepare step through the client's retry loop. */
  static final class NotPreparedException extends RuntimeException {
    private static final long serialVersionUID = 1;

    NotPreparedException(SQLException cause) {
      super(cause);
    }

    SQLException reason() {
      return (SQLException) requireNonNull(getCause());
    }
  }

  XaParticipant(StoreClient client, XaSessionPool pool, BranchResolver branches) {
    this.client = client;
    this.pool = pool;
    this.branches = branches;
  }

  <R extends @Nullable Object, X extends Exception> R attempt(
      JointBlock<R, X> block, Transaction tx) throws X, SQLException {
    pool.checkOpen();
    BranchXid id = branches.newXid();
    XaSession session = pool.take();
    open = new OpenBranch(id, session);
    session.start(id);
    try (GuardedConnection guarded = new GuardedConnection(session)) {
      return block.run(tx, guarded.connection());
    }
  }

  @Override
  public Status commit(Batch batch) {
    OpenBranch current = requireNonNull(open);
    branches.claim(current.id);
    try {
      PreparedBranch branch = current.session.checkNotAborted(current.id);
      open = null;
      if (prepareOrRollBack(branch, current.session)) {
        return conflictIfDiscarded(current.id, sendAndSettle(branch, batch));
      }
      pool.giveBack(current.session);
      return conflictIfDiscarded(current.id, send(current.id, batch));
    } catch (SQLException e) {
      throw new NotPreparedException(e);
    } finally {
      branches.release(current.id);
    }
  }

  @Override
  public boolean mayHaveCaused(Exception failure) {
    return Stream.<Throwable>iterate(failure, Objects::nonNull, Throwable::getCause)
        .limit(10)
        .anyMatch(SQLException.class::isInstance);
  }

  @Override
  public void rollBack() {
    OpenBranch branch = open;
    open = null;
    if (branch != null) {
      branch.session.abandon(branch.id);
      pool.giveBack(branch.session);
    }
  }

  private boolean prepareOrRollBack(PreparedBranch branch, XaSession session) throws SQLException {
    // A prepare that throws may still have succeeded, so the branch is rolled back explicitly.
    try {
      return session.prepare(branch.id());
    } catch (SQLException | RuntimeException e) {
      try {
        branches.settle(branch.disconnect(), false, IfMissing.ACCEPT);
      } catch (SQLException leftToRecovery) {
        e.addSuppressed(leftToRecovery);
      } catch (BatchStateException sidesDiffer) {
        throw outcomeUnknown(branch, sidesDiffer, e);
      }
      throw e;
    }
  }

  private Status sendAndSettle(PreparedBranch branch, Batch batch) {
    Status status;
    try {
      status = send(branch.id(), batch);
    } catch (OutcomeUnknownException e) {
      branches.leaveToRecovery(branch);
      throw outcomeUnknown(branch, "The store did not answer.", e);
    } catch (StoreException | IllegalStateException notApplied) {
      // The IllegalStateException comes from a closed client.
      settle(branch, false, IfMissing.REPORT);
      throw notApplied;
    } catch (RuntimeException | Error e) {
      branches.leaveToRecovery(branch);
      throw outcomeUnknown(branch, "Sending it failed.", e);
    }
    settle(
        branch,
        status.state() == BatchState.COMPLETED,
        isDiscardedByRecovery(status) ? IfMissing.ACCEPT : IfMissing.REPORT);
    return status;
  }

  private Status send(BranchXid id, Batch batch) {
    ReadGuard store = new ReadGuard.OnStore(id.identity());
    List<ReadGuard> guards = Stream.concat(Stream.of(store), batch.guards().stream()).toList();
    Status status;
    try {
      status = client.commit(id.batchId(), new Batch(batch.operations(), guards));
    } catch (BatchStateException refused) { // a staged batch throws this if it was discarded
      status =
          client
              .store()
              .batches()
              .status(id.batchId(), Duration.ZERO)
              .filter(known -> known.state() == BatchState.DISCARDED)
              .orElseThrow(() -> refused);
    }
    if (status.outcome() instanceof Outcome.Conflicted conflicted
        && conflicted.conflictKeys().contains(store.conflictKey())) {
      branches.forgetStoreIdentity();
    }
    return status;
  }

  private static boolean isDiscardedByRecovery(Status status) {
    return Outcome.Discarded.BY_CLIENT.equals(status.outcome());
  }

  /** If a recovery discarded the batch, reports a conflict instead, so the block runs again. */
  private static Status conflictIfDiscarded(BranchXid id, Status status) {
    return isDiscardedByRecovery(status)
        ? Status.finished(
            id.batchId(),
            status.fingerprint(),
            new Outcome.Conflicted(List.of(new ConflictKey("recovery", id.name()))))
        : status;
  }

  private void settle(PreparedBranch branch, boolean commit, IfMissing ifMissing) {
    try {
      branches.settle(branch, commit, ifMissing);
    } catch (BatchStateException sidesDiffer) {
      throw outcomeUnknown(branch, sidesDiffer, null);
    } catch (SQLException | RuntimeException e) {
      throw outcomeUnknown(
          branch,
          "The store has %s it, but the database has not followed."
              .formatted(commit ? "applied" : "not applied"),
          e);
    }
  }

  private static OutcomeUnknownException outcomeUnknown(
      PreparedBranch branch, BatchStateException sidesDiffer, @Nullable Throwable cause) {
    // Any other exception would tell the caller that nothing was applied, and invite a retry.
    return new OutcomeUnknownException(
        branch.id().batchId(), requireNonNull(sidesDiffer.getMessage()), cause);
  }

  private static OutcomeUnknownException outcomeUnknown(
      PreparedBranch branch, String reason, Throwable cause) {
    return new OutcomeUnknownException(branch.id().batchId(), reason + RECOVERY_ADVICE, cause);
  }
}
