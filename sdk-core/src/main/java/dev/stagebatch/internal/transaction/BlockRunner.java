package dev.stagebatch.internal.transaction;

import dev.stagebatch.OutcomeUnknownException;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.StoreException;
import dev.stagebatch.StoreUnavailableException;
import dev.stagebatch.TransactionConflictException;
import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.query.ConflictKey;
import java.time.Duration;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Runs one client's outermost transaction blocks, and retries each block after a conflict. */
public final class BlockRunner {
  private static final Logger LOG = LoggerFactory.getLogger(BlockRunner.class);

  /**
   * Kept low, because a block that sleeps ever longer would keep losing conflicts to new blocks.
   */
  private static final long MAX_BACKOFF_MICROS = 32_000;

  private final Supplier<TransactionAttempt> attempts;
  private final Duration conflictTimeout;
  private final ConflictQueue conflictQueue = new ConflictQueue();
  private final RunningBlocks running = new RunningBlocks();

  /** An internal block, which receives the {@link BlockTransaction} and not just its public API. */
  public interface InternalBlock<R extends @Nullable Object, X extends Exception> {
    R run(BlockTransaction tx) throws X;
  }

  public BlockRunner(Supplier<TransactionAttempt> attempts, Duration conflictTimeout) {
    this.attempts = attempts;
    this.conflictTimeout = conflictTimeout;
  }

  public RunningBlocks runningBlocks() {
    return running;
  }

  public <R extends @Nullable Object, X extends Exception> R run(InternalBlock<R, X> block)
      throws X {
    return run(block, null);
  }

  /**
   * Runs a block, and retries it after conflicts. With a {@code participant}, every attempt in
   * which the block returns normally sends a batch, even an empty one.
   */
  public <R extends @Nullable Object, X extends Exception> R run(
      InternalBlock<R, X> block, @Nullable TransactionParticipant participant) throws X {
    RetryLoop run = new RetryLoop(participant);
    R result;
    try (run) {
      result = run.untilCommitted(block);
    } catch (Throwable failure) {
      run.attempt.end(
          run.isSent && failure instanceof OutcomeUnknownException
              ? AttemptOutcome.UNKNOWN
              : AttemptOutcome.ROLLED_BACK);
      throw failure;
    }
    run.attempt.end(AttemptOutcome.COMMITTED);
    return result;
  }

  /** Holds the state that lasts across all attempts of one block. */
  private final class RetryLoop implements AutoCloseable {
    private final Deadline deadline = Deadline.after(conflictTimeout);
    private final ConflictQueue.Turn turn = conflictQueue.take();
    private final Set<ConflictKey> contended = new LinkedHashSet<>();
    private final Set<ResourceKey> keysAsked = new LinkedHashSet<>();
    private TransactionAttempt attempt = attempts.get();
    private final @Nullable TransactionParticipant participant;
    private int conflicts;
    private boolean isSent;

    RetryLoop(@Nullable TransactionParticipant participant) {
      this.participant = participant;
    }

    <R extends @Nullable Object, X extends Exception> R untilCommitted(InternalBlock<R, X> block)
        throws X {
      while (true) {
        R result;
        try {
          result = runOnce(block);
        } catch (Exception failure) {
          if (!attempt.isDoomed() && !isCausedByStaleReads(failure)) {
            throw failure;
          }
          prepareRetry(attempt.contended());
          continue;
        }
        isSent = true;
        List<ConflictKey> changed = commit();
        if (changed.isEmpty()) {
          return result;
        }
        prepareRetry(changed);
      }
    }

    private <R extends @Nullable Object, X extends Exception> R runOnce(InternalBlock<R, X> block)
        throws X {
      BlockTransaction tx = attempt.open();
      BlockTransaction outer = running.swap(tx);
      tx.aroundEarlyCommits = commit -> commitEarly(commit, outer);
      try (tx) {
        return block.run(tx);
      } finally {
        running.swap(outer);
      }
    }

    private List<ConflictKey> commitEarly(
        Supplier<List<ConflictKey>> commit, @Nullable BlockTransaction outer) {
      awaitOlder(this::writtenKeys);
      BlockTransaction block = running.swap(outer); // so that warnIfInside() stays silent
      try {
        isSent = true;
        return commit.get();
      } finally {
        running.swap(block);
      }
    }

    private boolean isCausedByStaleReads(Exception failure) {
      try {
        return participant != null && participant.mayHaveCaused(failure) && attempt.isOutdated();
      } catch (StoreException | IllegalStateException e) {
        failure.addSuppressed(e);
        return false;
      }
    }

    private List<ConflictKey> commit() {
      if (participant != null) {
        // Do not wait for older blocks: they may be waiting for the participant's locks.
        return attempt.locked(() -> attempt.commit(participant::commit, true));
      }
      awaitOlder(this::writtenKeys);
      return attempt.commit();
    }

    private Stream<ConflictKey> writtenKeys() {
      return attempt.pending().operations().stream()
          .flatMap(
              op -> Stream.of(ConflictKey.of(op.key()), new ConflictKey(op.key().type(), null)));
    }

    private void prepareRetry(List<ConflictKey> changed) {
      rollBackParticipant();
      isSent = false;
      conflicts++;
      contended.addAll(changed);
      if (deadline.hasPassed()) {
        throw new TransactionConflictException(
            "The transaction was not applied: after "
                + SafeText.count(conflicts, "attempt")
                + " in "
                + conflictTimeout.toMillis()
                + " ms, others were still changing "
                + SafeText.abbreviatedList(contended)
                + ". Read less in it, spread the writes, or raise conflictTimeout.");
      }
      LOG.debug("Running a block again after a conflict on {}.", changed);
      keysAsked.addAll(attempt.keysAsked());
      turn.claim(Stream.concat(changed.stream(), keysAsked.stream().map(ConflictKey::of)));
      awaitOlder(contended::stream);
      backOff();
      TransactionAttempt earlier = attempt;
      attempt = attempts.get();
      attempt.inheritActions(earlier);
      attempt.prefetch(keysAsked);
    }

    private void awaitOlder(Supplier<Stream<ConflictKey>> resources) {
      try {
        turn.awaitOlder(resources, deadline);
      } catch (InterruptedException e) {
        throw interrupted(e);
      }
    }

    /**
     * Sleeps a random time to avoid other clients, whose blocks {@link ConflictQueue} cannot see.
     */
    private void backOff() {
      long bound = Math.min(MAX_BACKOFF_MICROS, 1000L << Math.min(conflicts, 10));
      try {
        TimeUnit.MICROSECONDS.sleep(
            conflicts == 1 ? 0 : ThreadLocalRandom.current().nextLong(bound));
      } catch (InterruptedException e) {
        throw interrupted(e);
      }
    }

    private StoreUnavailableException interrupted(InterruptedException e) {
      Thread.currentThread().interrupt();
      return new StoreUnavailableException(
          "The transaction was interrupted, and was not applied.", e);
    }

    @Override
    public void close() {
      turn.close();
      rollBackParticipant();
    }

    private void rollBackParticipant() {
      if (participant != null) {
        participant.rollBack();
      }
    }
  }
}
