package dev.stagebatch.benchmarks;

import java.time.Duration;

/**
 * How much to measure.
 *
 * @param bulk the operations in the large batch; the large store has twice as many resources
 */
record Sizes(Duration warmUp, Duration round, int rounds, int bulk, int bulkRounds) {
  static final int THREADS = 16;
  static final Sizes FULL =
      new Sizes(Duration.ofSeconds(35), Duration.ofSeconds(2), 5, 1_000_000, 2);

  /**
   * This shows that everything runs. It ends before the JIT has finished, so its ratios are low.
   */
  static final Sizes QUICK = new Sizes(Duration.ofSeconds(2), Duration.ofMillis(500), 3, 50_000, 1);

  /** For sides that differ by less than the machine drifts within a round. */
  Sizes inShorterRounds() {
    return new Sizes(warmUp, round.dividedBy(4), rounds * 4, bulk, bulkRounds);
  }

  Sizes withTwiceTheRounds() {
    return new Sizes(warmUp, round, rounds * 2, bulk, bulkRounds);
  }
}
