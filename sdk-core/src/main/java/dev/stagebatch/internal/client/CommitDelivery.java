package dev.stagebatch.internal.client;

import dev.stagebatch.Commit;
import dev.stagebatch.CommitHandler;
import dev.stagebatch.OutcomeUnknownException;
import dev.stagebatch.PermissionDeniedException;
import dev.stagebatch.StoreException;
import dev.stagebatch.StoreUnavailableException;
import dev.stagebatch.TransactionConflictException;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.internal.feed.CommitPage;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.internal.query.ConflictKey;
import dev.stagebatch.internal.query.ReadGuard;
import dev.stagebatch.internal.transaction.BlockRunner;
import dev.stagebatch.internal.transaction.BlockTransaction;
import dev.stagebatch.internal.transaction.TransactionAttempt;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Hands one page of commits to a follower's handler, once each, and lands the writes in as few
 * batches as have the same effect.
 *
 * <p>The commits share a block. Suppose that the handler, for the third one, asks for the version
 * of what it wrote for the first, or makes writes that {@link FollowerBatchingRules} refuses. Then
 * the first two land at that moment, and the third follows as a batch of its own, which ends the
 * block. Only a conflict or a rejection runs the handler again.
 */
final class CommitDelivery<X extends Exception> {

  private final Store store;
  private final BlockRunner blocks;
  private final Thresholds thresholds;
  private final String follower;
  private final CommitPage page;
  private final CommitHandler<X> handler;
  private final ChangeFetcher feed;
  private long position;
  private int handled;

  /** The place in the page of the commit that the handler was given last. */
  private int lastGiven;

  private int mostInABlock;

  CommitDelivery(
      Store store,
      BlockRunner blocks,
      Thresholds thresholds,
      String follower,
      CommitPage page,
      CommitHandler<X> handler) {
    this.store = store;
    this.blocks = blocks;
    this.thresholds = thresholds;
    this.follower = follower;
    this.page = page;
    this.handler = handler;
    this.feed = new ChangeFetcher(store, page.through());
    this.position = page.after();
    this.mostInABlock = page.commits().size();
  }

  /** Returns false if it has stopped because someone else has moved the follower. */
  boolean run() throws X {
    if (page.commits().isEmpty() && !page.isLast()) {
      // It holds only the follower's own commits. After a conflict, the next page tells the rest.
      blocks.run(tx -> tx.commitUpTo(tx.attempt().savepoint(), moveTo(page.through())));
    }
    while (handled < page.commits().size()) {
      if (!landOneBlock()) {
        return false;
      }
    }
    return true;
  }

  /** Returns how many commits have landed. */
  int handled() {
    return handled;
  }

  private boolean landOneBlock() throws X {
    SharedBlock block = new SharedBlock();
    try {
      if (!blocks.run(block::handleSome)) {
        return false;
      }
    } catch (StoreException e) {
      if (lastGiven <= handled || !mayPassAlone(e)) {
        throw e;
      }
      // A caller skips a rejected commit by the version that its handler was given last.
      mostInABlock = 1;
      return true;
    }
    if (block.failure == null) {
      return true;
    } else if (isOvertakenDespite(block.failure)) {
      return false; // the handler may have stumbled over that commit's own effect
    } else if (block.failure instanceof Error error) {
      throw error;
    }
    @SuppressWarnings("unchecked") // the handler throws nothing else that is checked
    X failure = (X) block.failure;
    throw failure;
  }

  /**
   * Tells whether the store has refused the batch for what it holds, such as a violation or its
   * size.
   */
  private static boolean mayPassAlone(StoreException e) {
    return !(e instanceof StoreUnavailableException
        || e instanceof OutcomeUnknownException
        || e instanceof TransactionConflictException
        || e instanceof PermissionDeniedException);
  }

  private boolean isOvertakenDespite(Throwable failure) {
    try {
      return isOvertaken();
    } catch (RuntimeException e) {
      failure.addSuppressed(e);
      return false;
    }
  }

  /** The position may have moved all the same: expiry takes it past the follower's own commits. */
  private boolean isOvertaken() {
    CommitPage now = store.feed().poll(follower, Duration.ZERO);
    boolean isStillNext =
        now.commits().indexOf(page.commits().get(handled)) == 0
            || (now.commits().isEmpty() && !now.isLast() && now.after() == position);
    position = isStillNext ? now.after() : position;
    return !isStillNext;
  }

  private ReadGuard.OnFollower moveTo(long version) {
    return new ReadGuard.OnFollower(follower, position, version);
  }

  /** The attempts of one block. */
  private final class SharedBlock {
    /** Where the writes end for each commit that is handled and has yet to land. */
    private final List<TransactionAttempt.Savepoint> ends = new ArrayList<>();

    private boolean isRepeat;
    private @Nullable Throwable failure;

    /** Is kept because it is thrown through the handler, which may catch it. */
    private @Nullable Throwable failedLanding;

    /** Returns false if the follower is elsewhere by now. */
    boolean handleSome(BlockTransaction tx) {
      if (isRepeat && isOvertaken()) {
        return false;
      }
      mostInABlock = isRepeat ? Math.max(1, ends.size() / 2) : mostInABlock;
      isRepeat = true;
      ends.clear();
      failure = null;
      failedLanding = null;
      int first = handled;
      long startNanos = System.nanoTime();
      FollowerBatchingRules writes = new FollowerBatchingRules(thresholds);
      tx.beforeVersionsAreRead(
          keys -> {
            if (keys.anyMatch(writes::changes)) {
              land(tx, ends.size());
            }
          });
      do {
        handleNext(tx, writes);
      } while (failure == null
          && failedLanding == null
          && handled == first
          && writes.isOpen()
          && ends.size() < Math.min(mostInABlock, page.commits().size() - handled)
          && !thresholds.hasElapsed(Threshold.FOLLOWER_BLOCK_MILLIS, startNanos));
      land(tx, ends.size());
      return true;
    }

    private void handleNext(BlockTransaction tx, FollowerBatchingRules writes) {
      lastGiven = handled + ends.size();
      Commit commit = feed.commit(page.commits().get(lastGiven));
      TransactionAttempt.Savepoint start = tx.attempt().savepoint();
      try {
        tx.runInTransaction(step -> handler.handle(commit, step));
      } catch (Throwable e) {
        failure = e;
      }
      if (failure == null) {
        ends.add(tx.attempt().savepoint());
        if (!writes.admit(tx.attempt().operationsSince(start))) {
          land(tx, ends.size() - 1);
        }
      }
    }

    /** Lands the first commits as one batch, or in halves if the store refuses that batch. */
    private void land(BlockTransaction tx, int commits) {
      if (failedLanding instanceof Error error) {
        throw error;
      } else if (failedLanding instanceof RuntimeException exception) {
        throw exception;
      } else if (commits == 0) {
        return;
      }
      int last = handled + commits - 1;
      long end =
          last == page.commits().size() - 1 ? page.through() : page.commits().get(last).version();
      List<ConflictKey> changed;
      try {
        changed = tx.commitUpTo(ends.get(commits - 1), moveTo(end));
      } catch (StoreException e) {
        if (commits > 1 && mayPassAlone(e)) {
          land(tx, commits / 2);
          land(tx, commits - commits / 2);
          return;
        } else if (failure != null) {
          e.addSuppressed(failure);
        }
        failedLanding = e;
        throw e;
      } catch (RuntimeException | Error e) {
        failedLanding = e;
        throw e;
      }
      long tried = position;
      if (!changed.isEmpty() && !isOvertaken() && position != tried) {
        land(tx, commits);
        return;
      }
      tx.attempt().abandonIfAny(changed);
      position = end;
      handled += commits;
      ends.subList(0, commits).clear();
    }
  }
}
