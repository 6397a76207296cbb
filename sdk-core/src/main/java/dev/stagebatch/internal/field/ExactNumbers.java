package dev.stagebatch.internal.field;

import java.math.BigDecimal;
import org.jspecify.annotations.Nullable;

/** Converts JSON numbers for exact arithmetic, within the limit on the digits of a sum. */
public final class ExactNumbers {

  private static final int MAX_DIGITS = 1000;

  private ExactNumbers() {}

  /**
   * Parses an operand, or returns null for a huge one: adding 1 to 1e999999999 would fill the heap.
   * An operand may have twice as many digits as a sum, since two operands can cancel out.
   */
  public static @Nullable BigDecimal parse(String number) {
    try {
      BigDecimal parsed = number.length() > 2 * MAX_DIGITS ? null : new BigDecimal(number);
      if (parsed != null && parsed.signum() == 0 && parsed.scale() < 0) {
        return BigDecimal.ZERO;
      }
      return parsed == null || digitsOf(parsed) > 2 * MAX_DIGITS ? null : parsed;
    } catch (NumberFormatException exponentOverflows) {
      return null;
    }
  }

  public static boolean isTooLongForASum(BigDecimal sum) {
    return digitsOf(sum) > MAX_DIGITS;
  }

  /** Returns 19.9 for 19.90, and 100 for 100.0, where stripping all zeros would give 1E+2. */
  public static BigDecimal withoutTrailingZeros(BigDecimal number) {
    BigDecimal stripped = number.stripTrailingZeros();
    return stripped.scale() < 0 ? stripped.setScale(0) : stripped;
  }

  private static long digitsOf(BigDecimal number) {
    return Math.max(1, (long) number.precision() - number.scale()) + Math.max(0, number.scale());
  }
}
