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

/** A follower's name at a store. Its position is there, so this keeps no state of its own. */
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

  /** The move is a batch, so that a late copy of its request cannot set the follower back again. */
  @Override
  public void startAfter(long version) {
    store
        .feed()
        .commits(Limits.checkVersion(version)); // throws unless the feed can go on from there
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
    long end = 0; // the store's version when the first commits came, so that a poll always returns
    while (true) {
      CommitPage page =
          store
              .feed()
              .poll(
                  name, handled > 0 ? Duration.ZERO : deadline.remaining(BatchPoller.LONGEST_WAIT));
      end = handled > 0 ? end : page.version();
      CommitDelivery<X> delivery =
          new CommitDelivery<>(store, blocks, thresholds, name, page, handler);
      boolean more = delivery.run() && page.through() < end;
      handled += delivery.handled();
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
