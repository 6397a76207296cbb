package dev.stagebatch.http;

import dev.stagebatch.internal.common.Deadline;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.ThreadLocalRandom;

/** Divides the time of one call among its attempts and the pauses between them. */
final class RetryBudget {
  private static final Duration SECOND = Duration.ofSeconds(1);
  private static final long FIRST_PAUSE_NANOS = 10_000_000;
  private static final long LONGEST_PAUSE_NANOS = 1_000_000_000;

  private final Duration timeout;
  private final Duration longPoll;
  private final Deadline deadline;
  private long attemptStart = System.nanoTime();
  private Duration silence;

  /**
   * Starts the clock.
   *
   * @param longPoll time that the store is asked to be silent, which is not held against it
   * @param streamed whether the reply cannot be asked for again once it flows
   */
  RetryBudget(Duration timeout, Duration longPoll, boolean streamed) {
    this.timeout = timeout;
    this.longPoll = longPoll;
    this.deadline = Deadline.after(timeout.plus(longPoll));
    // A request that vanishes without a trace must leave time for another.
    this.silence = streamed ? timeout : max(third(), SECOND);
  }

  Deadline deadline() {
    return deadline;
  }

  /** Returns for how long an attempt may see no byte move. */
  Duration silence() {
    return silence.plus(longPoll);
  }

  /** Returns for how long the store may queue an attempt, so that its 503 still arrives in time. */
  long patienceMillis() {
    return Math.max(1, deadline.remaining(silence).toMillis() / 2);
  }

  void startAttempt() {
    attemptStart = System.nanoTime();
  }

  /**
   * Accounts for an attempt that failed, and returns the pause before the next, if there is time.
   *
   * @param certain whether "not applied" is still certain, which an attempt cut off by the deadline
   *     would spoil
   */
  Optional<Duration> pauseAfter(int attempts, Duration retryAfter, boolean certain) {
    Duration took = Duration.ofNanos(System.nanoTime() - attemptStart);
    if (took.compareTo(silence) >= 0) {
      // It may be slow and not lost, so the next attempt gets all the time there is.
      silence = timeout;
    }
    Duration reserve =
        certain ? max(min(third(), SECOND), took.plus(took.dividedBy(2))) : tenthOrLess();
    Duration spare = deadline.remaining().minus(reserve);
    return spare.compareTo(retryAfter) <= 0
        ? Optional.empty()
        : Optional.of(min(spare, retryAfter.plus(backoff(attempts))));
  }

  /** Grows from a few milliseconds, since the usual cause is one stale connection. */
  private static Duration backoff(int attempts) {
    long bound = Math.min(LONGEST_PAUSE_NANOS, FIRST_PAUSE_NANOS << Math.min(attempts - 1, 10));
    return Duration.ofNanos(ThreadLocalRandom.current().nextLong(bound / 2, bound));
  }

  private Duration third() {
    return Duration.ofNanos(timeout.toNanos() / 3);
  }

  /** Enough for a last attempt to report its own failure, and not that it was cut off. */
  private Duration tenthOrLess() {
    return min(timeout, SECOND).dividedBy(10);
  }

  private static Duration min(Duration a, Duration b) {
    return a.compareTo(b) <= 0 ? a : b;
  }

  private static Duration max(Duration a, Duration b) {
    return a.compareTo(b) >= 0 ? a : b;
  }
}
