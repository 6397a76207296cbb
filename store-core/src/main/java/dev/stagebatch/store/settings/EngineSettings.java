package dev.stagebatch.store.settings;

import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.internal.protocol.ProblemCode;
import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.store.layout.DatabaseSetting;
import java.time.Clock;
import java.time.Duration;
import java.util.Map;

/**
 * The engine's settings. Only tests change the clock and the thresholds; an operator sets the rest.
 *
 * @param shared the history and the retention, which the database records
 * @param idleTimeout how long a staged batch may stay {@code NEW} without a new part
 */
public record EngineSettings(
    SharedSettings shared,
    Duration idleTimeout,
    long maxOperations,
    Clock clock,
    Thresholds thresholds) {
  public static final EngineSettings DEFAULT =
      new EngineSettings(
          new SharedSettings(Map.of(), SharedSettings.Fallback.AT_LEAST_THE_DEFAULT),
          Duration.ofHours(24),
          10_000_000,
          Clock.systemUTC(),
          Thresholds.DEFAULT);

  public EngineSettings {
    checkRange("idle timeout", idleTimeout);
    if (maxOperations < 1) {
      throw new IllegalArgumentException(
          "The most operations in a batch must be 1 or more, not " + maxOperations + ".");
    }
  }

  public Duration retention() {
    return shared.get(DatabaseSetting.RETENTION);
  }

  public Duration history() {
    return shared.get(DatabaseSetting.HISTORY);
  }

  /** Returns a copy for one engine, so that what it reads from its database affects no other. */
  public EngineSettings forOneEngine() {
    return with(shared.copy());
  }

  /** Follows the recorded history and retention even if they are shorter than the defaults. */
  public EngineSettings followingTheDatabase() {
    return with(shared.with(SharedSettings.Fallback.RECORDED));
  }

  public EngineSettings withRetention(Duration value) {
    checkRange("retention", value);
    return with(shared.with(DatabaseSetting.RETENTION, value));
  }

  public EngineSettings withHistory(Duration value) {
    checkRange("history", value);
    return with(shared.with(DatabaseSetting.HISTORY, value));
  }

  public EngineSettings withIdleTimeout(Duration value) {
    return new EngineSettings(shared, value, maxOperations, clock, thresholds);
  }

  public EngineSettings withMaxOperations(long value) {
    return new EngineSettings(shared, idleTimeout, value, clock, thresholds);
  }

  public EngineSettings withClock(Clock value) {
    return new EngineSettings(shared, idleTimeout, maxOperations, value, thresholds);
  }

  public EngineSettings withThresholds(Thresholds value) {
    return new EngineSettings(shared, idleTimeout, maxOperations, clock, value);
  }

  public EngineSettings with(Threshold threshold, long value) {
    return withThresholds(thresholds.with(threshold, value));
  }

  /**
   * Returns settings for an in-memory store, with no sorting on disk and no permits for huge
   * values. In memory a commit waits for running reads, so a read that waited for a huge-value
   * permit held by that commit would deadlock.
   */
  public EngineSettings inMemoryOnly() {
    return with(Threshold.SORT_MEMORY_BYTES, Long.MAX_VALUE)
        .with(Threshold.HUGE_VALUE_BYTES, Long.MAX_VALUE);
  }

  public long now() {
    return clock.millis();
  }

  public void checkSize(long operations) {
    if (operations > maxOperations) {
      throw new ProblemException(
          ProblemCode.TOO_LARGE,
          "A batch may have at most "
              + SafeText.count(maxOperations, "operation")
              + " on this server, but this one has "
              + operations
              + " or more.");
    }
  }

  private EngineSettings with(SharedSettings value) {
    return new EngineSettings(value, idleTimeout, maxOperations, clock, thresholds);
  }

  private static void checkRange(String what, Duration duration) {
    if (duration.isNegative() || duration.isZero() || duration.compareTo(Deadline.FOREVER) > 0) {
      throw new IllegalArgumentException(
          "The " + what + " must be above 0 and at most 100 years, not " + duration + ".");
    }
  }
}
