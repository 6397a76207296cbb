package dev.stagebatch.internal.protocol;

import dev.stagebatch.internal.common.Deadline;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.ThreadLocalRandom;

/**
 * Divides the timeout of one call among its attempts and the pauses between them.
 *
 * <p>With a timeout of 30 seconds, an attempt is abandoned after 10 seconds without traffic, and
 * the next attempt may use all the remaining time. After a quick failure, the pause is random. Its
 * upper bound starts at 10 ms, and doubles up to 1 second.
 */
public final class CallTimeBudget {
  private static final Duration SECOND = Duration.ofSeconds(1);
  private static final long FIRST_PAUSE_NANOS = 10_000_000;
  private static final long MAX_PAUSE_NANOS = 1_000_000_000;

  private final Duration timeout;
  private final Duration longPoll;
  private final Deadline deadline;
  private long attemptStart = System.nanoTime();
  private Duration idleTimeout;

  /**
   * Starts the call's timeout.
   *
   * @param longPoll how long the store is asked to delay its reply, which extends the timeout
   * @param streamed whether the reply is a stream, which cannot be retried once it has begun
   */
  public CallTimeBudget(Duration timeout, Duration longPoll, boolean streamed) {
    this.timeout = timeout;
    this.longPoll = longPoll;
    this.deadline = Deadline.after(timeout.plus(longPoll));
    // An attempt that gets no response must time out early enough to leave time for a retry.
    this.idleTimeout = streamed ? timeout : max(thirdOfTimeout(), SECOND);
  }

  public Deadline deadline() {
    return deadline;
  }

  /** Returns how long an attempt may go without sending or receiving a byte. */
  public Duration idleTimeout() {
    return idleTimeout.plus(longPoll);
  }

  /** Returns how long the store may queue a request, so that its refusal still arrives in time. */
  public long queueTimeoutMillis() {
    return Math.max(1, deadline.remaining(idleTimeout).toMillis() / 2);
  }

  void startAttempt() {
    attemptStart = System.nanoTime();
  }

  /**
   * Records a failed attempt. Returns the pause before the next, or empty if no time is left.
   *
   * @param knownNotApplied whether the call is a write that has certainly not been applied. Such a
   *     call stops earlier, because an attempt cut off by the deadline has an unknown outcome.
   */
  Optional<Duration> pauseAfter(int attempts, Duration retryAfter, boolean knownNotApplied) {
    Duration took = Duration.ofNanos(System.nanoTime() - attemptStart);
    if (took.compareTo(idleTimeout) >= 0) {
      // The store may just be slow, so the next attempt may wait for all of the remaining time.
      idleTimeout = timeout;
    }
    Duration reserve =
        knownNotApplied
            ? max(min(thirdOfTimeout(), SECOND), took.plus(took.dividedBy(2)))
            : minimalReserve();
    Duration spare = deadline.remaining().minus(reserve);
    return spare.compareTo(retryAfter) <= 0
        ? Optional.empty()
        : Optional.of(min(spare, retryAfter.plus(backoff(attempts))));
  }

  private static Duration backoff(int attempts) {
    // The first pause is only a few milliseconds, because the usual cause is one stale connection.
    long bound = Math.min(MAX_PAUSE_NANOS, FIRST_PAUSE_NANOS << Math.min(attempts - 1, 10));
    return Duration.ofNanos(ThreadLocalRandom.current().nextLong(bound / 2, bound));
  }

  private Duration thirdOfTimeout() {
    return Duration.ofNanos(timeout.toNanos() / 3);
  }

  /** Returns enough time for a last attempt to fail with its real error instead of a timeout. */
  private Duration minimalReserve() {
    return min(timeout, SECOND).dividedBy(10);
  }

  private static Duration min(Duration a, Duration b) {
    return a.compareTo(b) <= 0 ? a : b;
  }

  private static Duration max(Duration a, Duration b) {
    return a.compareTo(b) >= 0 ? a : b;
  }
}
