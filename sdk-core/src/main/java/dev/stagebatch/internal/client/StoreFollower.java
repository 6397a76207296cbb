package dev.stagebatch.internal.client;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.CommitHandler;
import dev.stagebatch.Follower;
import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.internal.feed.CommitPage;
import dev.stagebatch.internal.protocol.BatchPoller;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.internal.query.ReadGuard;
import dev.stagebatch.internal.transaction.BlockRunner;
import java.time.Duration;

/** Implements {@link Follower} for one follower name. The follower's position is in the store. */
final class StoreFollower implements Follower {
  private final Store store;
  private final BlockRunner blocks;
  private final Thresholds thresholds;
  private final String name;

  StoreFollower(Store store, BlockRunner blocks, Thresholds thresholds, String name) {
    this.store = store;
    this.blocks = blocks;
    this.thresholds = thresholds;
    this.name = name;
  }

  /** Moves the follower with a batch, so that a delayed duplicate request cannot move it back. */
  @Override
  public void startAfter(long version) {
    store.feed().commits(Limits.checkVersion(version)); // throws if the feed cannot start there
    blocks.run(
        tx -> {
          ReadGuard.OnFollower move = new ReadGuard.OnFollower(name, null, version);
          tx.attempt().abandonIfAny(tx.commitUpTo(tx.attempt().savepoint(), move));
          return true;
        });
  }

  @Override
  public <X extends Exception> int poll(Duration wait, CommitHandler<X> handler) throws X {
    requireNonNull(handler, "handler");
    if (wait.isNegative()) {
      throw new IllegalArgumentException("The wait must not be negative, but it is " + wait + ".");
    }
    Deadline deadline = Deadline.after(wait);
    int handled = 0;
    // The store's version when the first commits arrived. Stopping at that version lets this method
    // return even if others keep committing.
    long end = 0;
    while (true) {
      CommitPage page =
          store
              .feed()
              .poll(
                  name, handled > 0 ? Duration.ZERO : deadline.remaining(BatchPoller.LONGEST_WAIT));
      end = handled > 0 ? end : page.version();
      FollowerPageProcessor<X> processor =
          new FollowerPageProcessor<>(store, blocks, thresholds, name, page, handler);
      boolean more = processor.run() && page.through() < end;
      handled += processor.handled();
      if (!more && (handled > 0 || deadline.hasPassed())) {
        return handled;
      }
    }
  }

  @Override
  public String toString() {
    return "Follower[" + name + "]";
  }
}
