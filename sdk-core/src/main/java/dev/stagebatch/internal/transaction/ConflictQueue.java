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
 * Lets the oldest of one client's conflicting blocks go first. Backoff alone favours new blocks,
 * and would starve a long block among short ones. The queue provides only fairness: every wait has
 * a timeout, and correctness depends only on the store's check at commit that a block's reads are
 * unchanged.
 */
final class ConflictQueue {
  /**
   * The base timeout for waiting on an older block, whose user code may itself be waiting for the
   * younger block. The older block's running time up to its last conflict is added to this timeout,
   * so that a slow block soon gets enough time.
   */
  private static final Duration BASE_TIMEOUT = Duration.ofSeconds(1);

  private final AtomicLong tickets = new AtomicLong();
  private final NavigableMap<Long, Claim> claims = new ConcurrentSkipListMap<>();

  private record Claim(Set<ConflictKey> resources, CountDownLatch released, Duration timeout) {}

  Turn take() {
    return new Turn(tickets.incrementAndGet());
  }

  /** One block's place in the queue, which the block keeps across all its attempts. */
  final class Turn implements AutoCloseable {
    private final long ticket;
    private final long startNanos = System.nanoTime();
    private final Set<ConflictKey> claimed = ConcurrentHashMap.newKeySet();
    private final CountDownLatch released = new CountDownLatch(1);

    private Turn(long ticket) {
      this.ticket = ticket;
    }

    /** Makes younger blocks that need these resources wait, for a limited time, for this block. */
    void claim(Stream<ConflictKey> resources) {
      resources.forEach(claimed::add);
      claims.put(
          ticket,
          new Claim(claimed, released, BASE_TIMEOUT.plusNanos(System.nanoTime() - startNanos)));
    }

    /** Waits, with a timeout, for the older blocks that have claimed any of these resources. */
    void awaitOlder(Supplier<Stream<ConflictKey>> resources, Deadline deadline)
        throws InterruptedException {
      for (Claim older : claims.headMap(ticket, false).values()) {
        if (resources.get().anyMatch(older.resources::contains)
            && !older.released.await(
                deadline.remaining(older.timeout).toNanos(), TimeUnit.NANOSECONDS)) {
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
