package dev.stagebatch.internal.history;

import dev.stagebatch.Commit;
import dev.stagebatch.CommitHandler;
import dev.stagebatch.OutcomeUnknownException;
import dev.stagebatch.PermissionDeniedException;
import dev.stagebatch.StoreException;
import dev.stagebatch.StoreUnavailableException;
import dev.stagebatch.TransactionConflictException;
import dev.stagebatch.internal.feed.CommitPage;
import dev.stagebatch.internal.limits.Threshold;
import dev.stagebatch.internal.limits.Thresholds;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.internal.query.Guard;
import dev.stagebatch.internal.transaction.BlockRunner;
import dev.stagebatch.internal.transaction.Scope;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Hands one page of commits to a follower's handler, in as few blocks as have the same effect. */
final class Delivery<X extends Exception> {

  private final Store store;
  private final BlockRunner blocks;
  private final Thresholds thresholds;
  private final String follower;
  private final CommitPage page;
  private final CommitHandler<X> handler;
  private final ChangeFeed feed;
  private int handled;
  private int mostInABlock;

  Delivery(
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
    this.feed = new ChangeFeed(store, page.through());
    this.mostInABlock = page.commits().size();
  }

  /** Returns false if it has stopped because someone else has moved the follower. */
  boolean run() throws X {
    if (page.commits().isEmpty() && !page.isLast()) {
      return blocks.run(new SharedBlock()::passOwnCommits);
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
      if (block.commits > 1 && mayPassAlone(e)) {
        mostInABlock = 1;
        return true;
      } else if (block.failure != null) {
        e.addSuppressed(block.failure);
      }
      throw e;
    }
    handled += block.commits;
    if (block.failure == null) {
      return true;
    } else if (block.commits == 0 && isOvertakenDespite(block.failure)) {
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

  private boolean isOvertaken() {
    return store.poll(follower, Duration.ZERO).after() != positionAfter(handled);
  }

  private long positionAfter(int commits) {
    return commits == 0
        ? page.after()
        : commits == page.commits().size()
            ? page.through()
            : page.commits().get(commits - 1).version();
  }

  /** The attempts of one block. Its methods return false if the follower is elsewhere by now. */
  private final class SharedBlock {
    private boolean isRepeat;
    private int commits;
    private @Nullable Throwable failure;

    boolean passOwnCommits(Scope tx) {
      boolean due = isStillDue();
      if (due) {
        tx.move(new Guard.OnFollower(follower, page.after(), page.through()));
      }
      return due;
    }

    boolean handleSome(Scope tx) {
      mostInABlock = isRepeat ? Math.max(1, commits / 2) : mostInABlock;
      commits = 0;
      failure = null;
      if (!isStillDue()) {
        return false;
      }
      int most = Math.min(mostInABlock, page.commits().size() - handled);
      long startNanos = System.nanoTime();
      SharedWrites writes = new SharedWrites(thresholds);
      while (commits < most
          && writes.isOpen()
          && (commits == 0 || !thresholds.hasElapsed(Threshold.FOLLOWER_BLOCK_MILLIS, startNanos))
          && handleNext(tx, writes)) {
        commits++;
      }
      if (commits > 0) {
        tx.move(
            new Guard.OnFollower(
                follower, positionAfter(handled), positionAfter(handled + commits)));
      }
      return true;
    }

    private boolean handleNext(Scope tx, SharedWrites writes) {
      Commit commit = feed.commit(page.commits().get(handled + commits));
      try {
        return tx.keepIf(step -> handler.handle(commit, step), writes::admit);
      } catch (Throwable e) {
        failure = e;
        return false;
      }
    }

    private boolean isStillDue() {
      boolean due = !isRepeat || !isOvertaken();
      isRepeat = true;
      return due;
    }
  }
}
