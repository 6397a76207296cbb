package dev.stagebatch.internal.transaction;

import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.query.ConflictKey;
import java.time.Duration;
import java.util.NavigableMap;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * Lets the oldest of one client's conflicting blocks go first. Backoff alone favours newcomers, and
 * would starve a long block among short ones. This is only about fairness: every wait is bounded,
 * and the guards alone keep blocks correct.
 */
final class ConflictQueue {
  /**
   * The older block may itself be waiting for this one, in the user's code. So it gets this long,
   * plus as long as it had run when it last lost: a slow block soon gets all the time it needs.
   */
  private static final Duration GRACE = Duration.ofSeconds(1);

  private final AtomicLong tickets = new AtomicLong();
  private final NavigableMap<Long, Claim> claims = new ConcurrentSkipListMap<>();

  private record Claim(Set<ConflictKey> resources, CountDownLatch released, Duration timeout) {}

  Turn take() {
    return new Turn(tickets.incrementAndGet());
  }

  /** One block's place in the line, kept over all its attempts. */
  final class Turn implements AutoCloseable {
    private final long ticket;
    private final long startNanos = System.nanoTime();
    private final Set<ConflictKey> claimed = ConcurrentHashMap.newKeySet();
    private final CountDownLatch released = new CountDownLatch(1);

    private Turn(long ticket) {
      this.ticket = ticket;
    }

    /** Asks younger blocks to leave these alone until this one is done. */
    void claim(Stream<ConflictKey> resources) {
      resources.forEach(claimed::add);
      claims.put(
          ticket, new Claim(claimed, released, GRACE.plusNanos(System.nanoTime() - startNanos)));
    }

    /** Waits for the older blocks that have claimed any of these. */
    void yieldToOlder(Supplier<Stream<ConflictKey>> resources, Deadline giveUp)
        throws InterruptedException {
      for (Claim older : claims.headMap(ticket, false).values()) {
        if (resources.get().anyMatch(older.resources::contains)
            && !older.released.await(
                giveUp.remaining(older.timeout).toNanos(), TimeUnit.NANOSECONDS)) {
          return;
        }
      }
    }

    @Override
    public void close() {
      claims.remove(ticket);
      released.countDown();
    }
  }
}
