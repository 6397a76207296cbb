package dev.stagebatch.internal.common;

import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * Holds a value for every {@link Threshold}. Callers compare through {@link #isReached} or a
 * similar method, so that a test's observer can record which thresholds were reached.
 */
@SuppressWarnings("EnumOrdinal") // the ordinal is only used as a private array index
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

  /** Returns a copy that calls the observer, on any thread, whenever a threshold is reached. */
  public Thresholds observedBy(Consumer<Threshold> newObserver) {
    return new Thresholds(values, newObserver);
  }

  /** Returns the threshold's value, capped at {@link Integer#MAX_VALUE}. */
  public int get(Threshold threshold) {
    return (int) Math.min(Integer.MAX_VALUE, values[threshold.ordinal()]);
  }

  /** Returns whether the amount is at least the threshold, and if so notifies the observer. */
  public boolean isReached(Threshold threshold, long amount) {
    boolean isReached = amount >= values[threshold.ordinal()];
    if (isReached) {
      observer.accept(threshold);
    }
    return isReached;
  }

  public boolean isExceeded(Threshold threshold, long amount) {
    return isReached(threshold, amount - 1);
  }

  /** Returns the smaller of the amount and the threshold. */
  public int cap(Threshold threshold, long amount) {
    return isExceeded(threshold, amount) ? get(threshold) : Math.toIntExact(amount);
  }

  /** Returns whether the threshold, in milliseconds, has elapsed since {@code startNanos}. */
  public boolean hasElapsed(Threshold threshold, long startNanos) {
    return isReached(threshold, TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - startNanos));
  }
}
