package dev.stagebatch.internal.common;

import java.time.Duration;

/** The time at which a wait must end, measured by {@link System#nanoTime}. */
public record Deadline(long nanoTime) {
  /** A duration that is longer than any real wait, but does not overflow as nanoseconds. */
  public static final Duration FOREVER = Duration.ofDays(100 * 365);

  public static Deadline after(Duration duration) {
    return new Deadline(
        System.nanoTime() + (duration.compareTo(FOREVER) > 0 ? FOREVER : duration).toNanos());
  }

  public Duration remaining() {
    return Duration.ofNanos(Math.max(0, nanoTime - System.nanoTime()));
  }

  /** Returns the remaining time, but at most {@code cap}. */
  public Duration remaining(Duration cap) {
    Duration remaining = remaining();
    return remaining.compareTo(cap) > 0 ? cap : remaining;
  }

  public boolean hasPassed() {
    return nanoTime - System.nanoTime() <= 0;
  }
}
