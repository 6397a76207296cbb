package dev.stagebatch.internal.field;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stagebatch.internal.common.BytesOut;

/**
 * Encodes JSON numbers so that their bytes sort by exact value. A number is normalised to {@code
 * 0.DIGITS * 10^exponent}, and written as its sign, its exponent and its digits. Encoding takes
 * linear time, even for an exponent of a million digits.
 */
final class SortableNumbers {
  private static final int NEGATIVE = 1;
  private static final int ZERO = 2;
  private static final int POSITIVE = 3;

  /** An exponent up to this absolute value is encoded in one byte. */
  private static final int SMALL_EXPONENT = 100;

  private static final int LONG_DIGITS = 18;

  private SortableNumbers() {}

  static byte[] encode(String json) {
    boolean negative = json.charAt(0) == '-';
    int e = Math.max(json.indexOf('e'), json.indexOf('E'));
    String mantissa = json.substring(negative ? 1 : 0, e < 0 ? json.length() : e);
    int point = mantissa.indexOf('.');
    String all = mantissa.replace(".", "");
    String digits = withoutLeadingZeros(all);
    int shift = (point < 0 ? all.length() : point) - (all.length() - digits.length());
    int end = digits.length();
    while (end > 0 && digits.charAt(end - 1) == '0') {
      end--;
    }
    if (end == 0) {
      return new byte[] {ZERO};
    }
    byte[] magnitude =
        new BytesOut(end + 1)
            .raw(exponent(e < 0 ? "" : json.substring(e + 1), shift))
            .raw(digits.substring(0, end).getBytes(UTF_8))
            .toArray();
    BytesOut out = new BytesOut(magnitude.length + 2);
    // The trailing 0xFE makes -0.1 sort after -0.12, although a prefix normally sorts first.
    return (negative
            ? out.int8(NEGATIVE).raw(SortableBytes.inverted(magnitude)).int8(0xFE)
            : out.int8(POSITIVE).raw(magnitude))
        .toArray();
  }

  private static byte[] exponent(String written, int shift) {
    boolean negative = written.startsWith("-");
    String digits =
        withoutLeadingZeros(written.substring(negative || written.startsWith("+") ? 1 : 0));
    if (digits.length() > LONG_DIGITS) {
      return largeExponent(negative, plus(digits, negative ? -shift : shift));
    }
    long value = (digits.isEmpty() ? 0 : Long.parseLong(digits)) * (negative ? -1 : 1) + shift;
    return Math.abs(value) <= SMALL_EXPONENT
        ? new byte[] {(byte) (0x80 + value)}
        : largeExponent(value < 0, Long.toString(Math.abs(value)));
  }

  /** Prefixes the digits with their count and the count's length, so longer numbers sort higher. */
  private static byte[] largeExponent(boolean negative, String digits) {
    String count = Integer.toString(digits.length());
    byte[] bytes =
        new BytesOut()
            .int8(0xFE)
            .int8(count.length())
            .raw((count + digits).getBytes(UTF_8))
            .toArray();
    return negative ? SortableBytes.inverted(bytes) : bytes;
  }

  /** Adds a comparatively small amount to a huge number that is given as decimal digits. */
  private static String plus(String digits, long amount) {
    char[] sum = ("0" + digits).toCharArray();
    long carry = amount;
    for (int i = sum.length - 1; carry != 0; i--) {
      carry += sum[i] - '0';
      sum[i] = (char) ('0' + Math.floorMod(carry, 10));
      carry = Math.floorDiv(carry, 10);
    }
    return withoutLeadingZeros(new String(sum));
  }

  private static String withoutLeadingZeros(String digits) {
    int start = 0;
    while (start < digits.length() && digits.charAt(start) == '0') {
      start++;
    }
    return digits.substring(start);
  }
}
