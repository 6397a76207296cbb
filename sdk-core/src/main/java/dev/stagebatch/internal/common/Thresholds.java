package dev.stagebatch.internal.common;

import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * A value for every {@link Threshold}. Code that takes another path at a threshold asks {@link
 * #isReached} or one of its kin, so that an observer can tell which paths a test has taken.
 */
@SuppressWarnings("EnumOrdinal") // an index that never leaves this class
public final class Thresholds {
  public static final Thresholds DEFAULT =
      new Thresholds(
          Stream.of(Threshold.values()).mapToLong(Threshold::defaultValue).toArray(),
          crossed -> {});

  private final long[] values;
  private final Consumer<Threshold> observer;

  private Thresholds(long[] values, Consumer<Threshold> observer) {
    this.values = values;
    this.observer = observer;
  }

  public Thresholds with(Threshold threshold, long value) {
    long[] changed = values.clone();
    changed[threshold.ordinal()] = value;
    return new Thresholds(changed, observer);
  }

  /** Returns the same values, with an observer that hears of each crossing, on any thread. */
  public Thresholds observedBy(Consumer<Threshold> crossings) {
    return new Thresholds(values, crossings);
  }

  /** Returns the value, or the greatest {@code int} if the value is greater. */
  public int get(Threshold threshold) {
    return (int) Math.min(Integer.MAX_VALUE, values[threshold.ordinal()]);
  }

  /** Tells whether the amount is at least the threshold. */
  public boolean isReached(Threshold threshold, long amount) {
    boolean isReached = amount >= values[threshold.ordinal()];
    if (isReached) {
      observer.accept(threshold);
    }
    return isReached;
  }

  /** Tells whether the amount is more than the threshold. */
  public boolean isExceeded(Threshold threshold, long amount) {
    return isReached(threshold, amount - 1);
  }

  /** Returns the amount, or the threshold if that is less. */
  public int cap(Threshold threshold, long amount) {
    return isExceeded(threshold, amount) ? get(threshold) : Math.toIntExact(amount);
  }

  /** Tells whether the threshold's milliseconds have passed since a {@link System#nanoTime}. */
  public boolean hasElapsed(Threshold threshold, long startNanos) {
    return isReached(threshold, TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - startNanos));
  }
}
