package dev.stagebatch.internal.transaction;

import dev.stagebatch.internal.wire.Contended;
import dev.stagebatch.internal.wire.Deadline;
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
final class Turns {
  /** The older block may itself be waiting for this one, in the user's code. */
  private static final Duration LONGEST_WAIT = Duration.ofSeconds(1);

  private final AtomicLong tickets = new AtomicLong();
  private final NavigableMap<Long, Claim> claims = new ConcurrentSkipListMap<>();

  private record Claim(Set<Contended> resources, CountDownLatch released) {}

  Turn take() {
    return new Turn(tickets.incrementAndGet());
  }

  /** One block's place in the line, kept over all its attempts. */
  final class Turn implements AutoCloseable {
    private final long ticket;

    private Turn(long ticket) {
      this.ticket = ticket;
    }

    /** Asks younger blocks to leave these alone until this one is done. */
    void claim(Stream<Contended> resources) {
      Claim claim =
          claims.computeIfAbsent(
              ticket, unused -> new Claim(ConcurrentHashMap.newKeySet(), new CountDownLatch(1)));
      resources.forEach(claim.resources::add);
    }

    /** Waits for the older blocks that have claimed any of these. */
    void yieldToOlder(Supplier<Stream<Contended>> resources, Deadline giveUp)
        throws InterruptedException {
      for (Claim older : claims.headMap(ticket, false).values()) {
        if (resources.get().anyMatch(older.resources::contains)
            && !older.released.await(
                giveUp.remaining(LONGEST_WAIT).toNanos(), TimeUnit.NANOSECONDS)) {
          return;
        }
      }
    }

    @Override
    public void close() {
      Claim claim = claims.remove(ticket);
      if (claim != null) {
        claim.released.countDown();
      }
    }
  }
}
