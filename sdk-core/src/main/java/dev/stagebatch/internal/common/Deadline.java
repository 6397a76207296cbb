package dev.stagebatch.internal.common;

import java.time.Duration;

/** A moment on the monotonic clock. */
public record Deadline(long nanoTime) {
  /** Longer than any wait, and short enough not to overflow. */
  public static final Duration FOREVER = Duration.ofDays(100 * 365);

  public static Deadline after(Duration duration) {
    return new Deadline(
        System.nanoTime() + (duration.compareTo(FOREVER) > 0 ? FOREVER : duration).toNanos());
  }

  public Duration remaining() {
    return Duration.ofNanos(Math.max(0, nanoTime - System.nanoTime()));
  }

  /** Returns the time that remains, or the cap if that is less. */
  public Duration remaining(Duration cap) {
    Duration remaining = remaining();
    return remaining.compareTo(cap) > 0 ? cap : remaining;
  }

  public boolean hasPassed() {
    return nanoTime - System.nanoTime() <= 0;
  }
}
