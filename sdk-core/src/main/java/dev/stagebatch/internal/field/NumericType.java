package dev.stagebatch.internal.field;

import dev.stagebatch.internal.common.SafeText;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;

/** The numbers that a class can hold. Each includes those before it. */
public enum NumericType {
  INT8(Byte.SIZE),
  INT16(Short.SIZE),
  INT32(Integer.SIZE),
  INT64(Long.SIZE),
  INTEGER(Integer.MAX_VALUE),
  DECIMAL(Integer.MAX_VALUE);

  private static final Map<Class<?>, NumericType> BY_CLASS =
      Map.of(
          Byte.class, INT8,
          Short.class, INT16,
          Integer.class, INT32,
          OptionalInt.class, INT32,
          AtomicInteger.class, INT32,
          Long.class, INT64,
          OptionalLong.class, INT64,
          AtomicLong.class, INT64,
          BigInteger.class, INTEGER);

  private final int bits;

  NumericType(int bits) {
    this.bits = bits;
  }

  /** Takes a boxed class. One that is not known to hold only whole numbers may hold any. */
  static NumericType of(Class<?> boxed) {
    return BY_CLASS.getOrDefault(boxed, DECIMAL);
  }

  public static NumericType named(String word) {
    for (NumericType width : values()) {
      if (width.toString().equals(word)) {
        return width;
      }
    }
    throw new IllegalArgumentException(
        "\"fits\" must be one of " + List.of(values()) + ", not " + SafeText.quoted(word) + ".");
  }

  boolean holds(BigDecimal number) {
    BigInteger whole = number.toBigInteger();
    return this == DECIMAL
        || (whole.bitLength() < bits && number.compareTo(new BigDecimal(whole)) == 0);
  }

  /** Returns the width as it travels. */
  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
