package dev.stagebatch.simulation;

import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;

/** A clock that moves only when it is told to, and sometimes backwards. */
final class SimulatedClock extends Clock {
  private volatile long now = Instant.parse("2030-01-01T00:00:00Z").toEpochMilli();
  private long latest = now;

  private volatile long error;
  private long elapsed;

  void move(Duration distance) {
    elapsed += Math.max(0, distance.toMillis());
    long moved = now + distance.toMillis();
    now = moved;
    latest = Math.max(latest, moved);
  }

  /** Shows a wrong time during the work. Only what the work dates is to be affected by that. */
  void beWrongBy(Duration distance, Runnable work) {
    error = distance.toMillis();
    try {
      work.run();
    } finally {
      error = 0;
    }
  }

  /** Returns the milliseconds that have truly passed, which no step backwards takes away. */
  long elapsed() {
    return elapsed;
  }

  /** Returns the latest time that the clock has shown while it was right. */
  long latest() {
    return latest;
  }

  /** Tells whether the clock has ever shown that so long has passed since the time. */
  boolean hasShown(Duration age, long time) {
    return latest - time >= age.toMillis();
  }

  @Override
  public Instant instant() {
    return Instant.ofEpochMilli(now + error);
  }

  @Override
  public ZoneId getZone() {
    return ZoneOffset.UTC;
  }

  @Override
  public Clock withZone(ZoneId zone) {
    throw new UnsupportedOperationException();
  }
}
