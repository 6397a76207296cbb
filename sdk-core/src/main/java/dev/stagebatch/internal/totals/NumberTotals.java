package dev.stagebatch.internal.totals;

import dev.stagebatch.Totals;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.field.ExactNumbers;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Optional;

/** The totals of some numbers. Adding totals gives the same result in any order. */
record NumberTotals(long count, BigDecimal sum, Optional<BigDecimal> min, Optional<BigDecimal> max)
    implements Totals {

  static final NumberTotals NONE =
      new NumberTotals(0, BigDecimal.ZERO, Optional.empty(), Optional.empty());

  static NumberTotals of(BigDecimal number) {
    return new NumberTotals(1, number, Optional.of(number), Optional.of(number));
  }

  NumberTotals plus(NumberTotals other) {
    if (count == 0 || other.count == 0) {
      return count == 0 ? other : this;
    }
    return new NumberTotals(
        count + other.count,
        sum.add(other.sum),
        min.orElseThrow().compareTo(other.min.orElseThrow()) <= 0 ? min : other.min,
        max.orElseThrow().compareTo(other.max.orElseThrow()) >= 0 ? max : other.max);
  }

  NumberTotals withoutTrailingZeros() {
    return new NumberTotals(
        count,
        ExactNumbers.withoutTrailingZeros(sum),
        min.map(ExactNumbers::withoutTrailingZeros),
        max.map(ExactNumbers::withoutTrailingZeros));
  }

  @Override
  public Optional<BigDecimal> average() {
    return count == 0
        ? Optional.empty()
        : Optional.of(
            ExactNumbers.withoutTrailingZeros(
                sum.divide(BigDecimal.valueOf(count), MathContext.DECIMAL128)));
  }

  @Override
  public String toString() {
    return "Totals[" + SafeText.count(count, "number") + ", sum " + sum.toPlainString() + "]";
  }
}
