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

/** Runs one client's outermost blocks, again and again until one attempt commits. */
public final class BlockRunner {
  private static final Logger LOG = LoggerFactory.getLogger(BlockRunner.class);

  /** Kept low: a block that sleeps longer the more it loses would lose for ever. */
  private static final long LONGEST_PAUSE_MICROS = 32_000;

  private final Supplier<TransactionAttempt> attempts;
  private final Duration conflictTimeout;
  private final ConflictQueue turns = new ConflictQueue();
  private final RunningBlocks open = new RunningBlocks();

  /** A block that may use more of its scope than a user's can. */
  public interface ScopedBlock<R extends @Nullable Object, X extends Exception> {
    R run(BlockTransaction tx) throws X;
  }

  public BlockRunner(Supplier<TransactionAttempt> attempts, Duration conflictTimeout) {
    this.attempts = attempts;
    this.conflictTimeout = conflictTimeout;
  }

  public RunningBlocks open() {
    return open;
  }

  public <R extends @Nullable Object, X extends Exception> R run(ScopedBlock<R, X> block) throws X {
    return run(block, null);
  }

  /** With a partner, each attempt that gets to its end sends a batch, if only an empty one. */
  public <R extends @Nullable Object, X extends Exception> R run(
      ScopedBlock<R, X> block, @Nullable TransactionParticipant partner) throws X {
    Attempts run = new Attempts(partner);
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

  private final class Attempts implements AutoCloseable {
    private final Deadline deadline = Deadline.after(conflictTimeout);
    private final ConflictQueue.Turn turn = turns.take();
    private final Set<ConflictKey> contended = new LinkedHashSet<>();
    private final Set<ResourceKey> keysAsked = new LinkedHashSet<>();
    private TransactionAttempt attempt = attempts.get();
    private final @Nullable TransactionParticipant partner;
    private int conflicts;
    private boolean isSent;

    Attempts(@Nullable TransactionParticipant partner) {
      this.partner = partner;
    }

    <R extends @Nullable Object, X extends Exception> R untilCommitted(ScopedBlock<R, X> block)
        throws X {
      while (true) {
        R result;
        try {
          result = runOnce(block);
        } catch (Exception failure) {
          if (!attempt.isDoomed() && !stemsFromOldReads(failure)) {
            throw failure;
          }
          prepareAnother(attempt.contended());
          continue;
        }
        isSent = true;
        List<ConflictKey> changed = commit();
        if (changed.isEmpty()) {
          return result;
        }
        prepareAnother(changed);
      }
    }

    private <R extends @Nullable Object, X extends Exception> R runOnce(ScopedBlock<R, X> block)
        throws X {
      BlockTransaction tx = attempt.open();
      BlockTransaction outer = open.swap(tx);
      tx.aroundEarlyCommits = commit -> commitEarly(commit, outer);
      try (tx) {
        return block.run(tx);
      } finally {
        open.swap(outer);
      }
    }

    private List<ConflictKey> commitEarly(
        Supplier<List<ConflictKey>> commit, @Nullable BlockTransaction outer) {
      yieldToOlder(this::changes);
      BlockTransaction block = open.swap(outer); // or the client would warn of an independent write
      try {
        isSent = true;
        return commit.get();
      } finally {
        open.swap(block);
      }
    }

    private boolean stemsFromOldReads(Exception failure) {
      try {
        return partner != null && partner.hasCaused(failure) && attempt.isOutdated();
      } catch (StoreException | IllegalStateException e) {
        failure.addSuppressed(e);
        return false;
      }
    }

    private List<ConflictKey> commit() {
      if (partner != null) {
        // It yields to nobody: an older block may be waiting for the partner's locks.
        return attempt.locked(() -> attempt.commit(partner::commit, true));
      }
      yieldToOlder(this::changes);
      return attempt.commit();
    }

    private Stream<ConflictKey> changes() {
      return attempt.pending().operations().stream()
          .flatMap(
              op -> Stream.of(ConflictKey.of(op.key()), new ConflictKey(op.key().type(), null)));
    }

    private void prepareAnother(List<ConflictKey> changed) {
      rollBackPartner();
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
                + SafeText.some(contended)
                + ". Read less in it, spread the writes, or raise conflictTimeout.");
      }
      LOG.debug("Running a block again after a conflict on {}.", changed);
      keysAsked.addAll(attempt.keysAsked());
      turn.claim(Stream.concat(changed.stream(), keysAsked.stream().map(ConflictKey::of)));
      yieldToOlder(contended::stream);
      pause();
      TransactionAttempt earlier = attempt;
      attempt = attempts.get();
      attempt.succeed(earlier);
      attempt.expect(keysAsked);
    }

    private void yieldToOlder(Supplier<Stream<ConflictKey>> resources) {
      try {
        turn.yieldToOlder(resources, deadline);
      } catch (InterruptedException e) {
        throw interrupted(e);
      }
    }

    /** Breaks step with other processes, which the turns cannot see. */
    private void pause() {
      long bound = Math.min(LONGEST_PAUSE_MICROS, 1000L << Math.min(conflicts, 10));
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
      rollBackPartner();
    }

    private void rollBackPartner() {
      if (partner != null) {
        partner.rollBack();
      }
    }
  }
}
