package dev.stagebatch;

import java.math.BigDecimal;
import java.util.Optional;

/**
 * The exact totals of a numeric field over a query's results, as {@link Reads#totals} returns them.
 * No number here has trailing zeros after its point, so 19.90 is given as 19.9. Compare them with
 * {@link BigDecimal#compareTo}, or set the scale that you want.
 */
public interface Totals {

  /** Returns how many numbers were added: none for a missing field, and each one in an array. */
  long count();

  /** Returns the sum, which is 0 if there are no numbers. */
  BigDecimal sum();

  /** Returns the smallest number, or empty if there are no numbers. */
  Optional<BigDecimal> min();

  /** Returns the largest number, or empty if there are no numbers. */
  Optional<BigDecimal> max();

  /** Returns the mean, rounded half-even to 34 digits, or empty if there are no numbers. */
  Optional<BigDecimal> average();
}
