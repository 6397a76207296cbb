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
 * Passes each commit of one page to a follower's handler, and flushes the handler's writes in as
 * few batches as give the same effect as one batch per commit.
 *
 * <p>Several commits share one transaction block. Suppose that the handler, on the third commit,
 * reads the version of a resource that it wrote for the first, or makes writes that {@link
 * FollowerBatchingRules} refuses. The writes for the first two commits are then flushed at once.
 * The writes for the third follow in their own batch, which ends the block. The handler runs again
 * for a commit only after a conflict or a rejection.
 */
final class FollowerPageProcessor<X extends Exception> {

  private final Store store;
  private final BlockRunner blocks;
  private final Thresholds thresholds;
  private final String follower;
  private final CommitPage page;
  private final CommitHandler<X> handler;
  private final ChangeFetcher changeFetcher;
  private long position;
  private int handled;

  /** The index in the page of the last commit that was passed to the handler. */
  private int lastGiven;

  private int maxPerBlock;

  FollowerPageProcessor(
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
    this.changeFetcher = new ChangeFetcher(store, page.through());
    this.position = page.after();
    this.maxPerBlock = page.commits().size();
  }

  /** Delivers the page. Returns false if it stopped because someone else moved the follower. */
  boolean run() throws X {
    if (page.commits().isEmpty() && !page.isLast()) {
      // The page covers only the follower's own commits, so move the follower past them. A conflict
      // is ignored here, because the next poll shows where the follower is.
      blocks.run(tx -> tx.commitUpTo(tx.attempt().savepoint(), moveTo(page.through())));
    }
    while (handled < page.commits().size()) {
      if (!runOneBlock()) {
        return false;
      }
    }
    return true;
  }

  /** Returns how many commits have been handled, with their writes flushed. */
  int handled() {
    return handled;
  }

  private boolean runOneBlock() throws X {
    SharedBlock block = new SharedBlock();
    try {
      if (!blocks.run(block::handleSome)) {
        return false;
      }
    } catch (StoreException e) {
      if (lastGiven <= handled || !mayPassIfSplit(e)) {
        throw e;
      }
      // Retry with one commit per block. A caller that skips a rejected commit assumes that the
      // rejected commit is the last one that its handler received.
      maxPerBlock = 1;
      return true;
    }
    if (block.failure == null) {
      return true;
    } else if (isOvertakenDespite(block.failure)) {
      return false; // another process handled the commit, which may have caused the failure
    } else if (block.failure instanceof Error error) {
      throw error;
    }
    @SuppressWarnings("unchecked") // the handler throws nothing else that is checked
    X failure = (X) block.failure;
    throw failure;
  }

  /** Returns whether the batch was refused for its content or size, so a smaller one may pass. */
  private static boolean mayPassIfSplit(StoreException e) {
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

  /**
   * Returns whether someone else has moved the follower away from the next commit. If not,
   * refreshes {@code position}, which history expiry may have moved past the follower's own
   * commits.
   */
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

  /** A transaction block that handles several commits. Its fields survive the block's retries. */
  private final class SharedBlock {
    /** A savepoint after the writes of each commit that is handled but not yet flushed. */
    private final List<TransactionAttempt.Savepoint> ends = new ArrayList<>();

    private boolean isRetry;
    private @Nullable Throwable failure;

    /** A flush's failure, kept here because the handler might catch and swallow the exception. */
    private @Nullable Throwable flushFailure;

    /**
     * Passes the page's next commits to the handler, in one transaction. Returns false if someone
     * else has moved the follower.
     */
    boolean handleSome(BlockTransaction tx) {
      if (isRetry && isOvertaken()) {
        return false;
      }
      maxPerBlock = isRetry ? Math.max(1, ends.size() / 2) : maxPerBlock;
      isRetry = true;
      ends.clear();
      failure = null;
      flushFailure = null;
      int first = handled;
      long startNanos = System.nanoTime();
      FollowerBatchingRules rules = new FollowerBatchingRules(thresholds);
      tx.beforeVersionsAreRead(
          keys -> {
            if (keys.anyMatch(rules::changes)) {
              flush(tx, ends.size());
            }
          });
      do {
        handleNext(tx, rules);
      } while (failure == null
          && flushFailure == null
          && handled == first
          && rules.isOpen()
          && ends.size() < Math.min(maxPerBlock, page.commits().size() - handled)
          && !thresholds.hasElapsed(Threshold.FOLLOWER_BLOCK_MILLIS, startNanos));
      flush(tx, ends.size());
      return true;
    }

    private void handleNext(BlockTransaction tx, FollowerBatchingRules rules) {
      lastGiven = handled + ends.size();
      Commit commit = changeFetcher.commit(page.commits().get(lastGiven));
      TransactionAttempt.Savepoint start = tx.attempt().savepoint();
      try {
        tx.runInTransaction(step -> handler.handle(commit, step));
      } catch (Throwable e) {
        failure = e;
      }
      if (failure == null) {
        ends.add(tx.attempt().savepoint());
        if (!rules.admit(tx.attempt().operationsSince(start))) {
          flush(tx, ends.size() - 1);
        }
      }
    }

    /** Sends the writes for the next {@code commits} commits as one batch, or halves if refused. */
    private void flush(BlockTransaction tx, int commits) {
      if (flushFailure instanceof Error error) {
        throw error;
      } else if (flushFailure instanceof RuntimeException exception) {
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
        if (commits > 1 && mayPassIfSplit(e)) {
          flush(tx, commits / 2);
          flush(tx, commits - commits / 2);
          return;
        } else if (failure != null) {
          e.addSuppressed(failure);
        }
        flushFailure = e;
        throw e;
      } catch (RuntimeException | Error e) {
        flushFailure = e;
        throw e;
      }
      long tried = position;
      if (!changed.isEmpty() && !isOvertaken() && position != tried) {
        flush(tx, commits);
        return;
      }
      tx.attempt().abandonIfAny(changed);
      position = end;
      handled += commits;
      ends.subList(0, commits).clear();
    }
  }
}
