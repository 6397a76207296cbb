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

  void move(Duration distance) {
    long moved = now + distance.toMillis();
    now = moved;
    latest = Math.max(latest, moved);
  }

  /** Tells whether the clock has ever shown that so long has passed since the time. */
  boolean hasShown(Duration age, long time) {
    return latest - time >= age.toMillis();
  }

  @Override
  public Instant instant() {
    return Instant.ofEpochMilli(now);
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
