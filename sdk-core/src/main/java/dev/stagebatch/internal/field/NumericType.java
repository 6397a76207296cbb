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

/** The set of numbers that a Java class can hold. Each constant includes all earlier ones. */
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

  /** Returns the type for a boxed class, or {@link #DECIMAL} if it is not a known integer class. */
  static NumericType of(Class<?> boxed) {
    return BY_CLASS.getOrDefault(boxed, DECIMAL);
  }

  public static NumericType named(String word) {
    for (NumericType type : values()) {
      if (type.toString().equals(word)) {
        return type;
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

  /** Returns the type's name as used in the protocol. */
  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
