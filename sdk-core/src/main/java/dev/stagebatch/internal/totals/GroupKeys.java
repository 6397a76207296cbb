package dev.stagebatch.internal.totals;

import dev.stagebatch.ValueMappingException;
import dev.stagebatch.internal.binding.FieldBinder;
import dev.stagebatch.internal.codec.DefaultMapper;
import dev.stagebatch.internal.field.ExactNumbers;
import dev.stagebatch.internal.field.FieldKind;
import dev.stagebatch.internal.json.JsonIn;
import java.math.BigDecimal;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.util.Arrays;
import java.util.UUID;

/** Converts the key of a {@link ResultGroup} to the class of the field that it was grouped by. */
final class GroupKeys {

  private GroupKeys() {}

  /** Converts the key, or throws {@link ValueMappingException} if that would change its value. */
  static Object toFieldClass(FieldBinder.Bound field, String json) {
    Class<?> type = field.valueClass();
    FieldKind kind = field.path().kind();
    byte[] wanted = kind.encode(json);
    RuntimeException failure = null;
    try {
      if (type.isEnum()) {
        for (Object constant : type.getEnumConstants()) {
          if (Arrays.equals(kind.encode(field.encode(constant)), wanted)) {
            return constant;
          }
        }
      } else {
        Object key =
            nearest(type, json.startsWith("\"") ? JsonIn.parse(json, JsonIn::string) : json);
        if (key instanceof String
            || Arrays.equals(kind.encode(DefaultMapper.toJson(key)), wanted)) {
          return key;
        }
      }
    } catch (IllegalArgumentException | ArithmeticException | DateTimeException e) {
      failure = e;
    }
    throw new ValueMappingException(
        "A resource has a value of %s that the class %s cannot hold exactly. Group by a Field of a wider class, such as String, BigDecimal or Instant."
            .formatted(field.path(), type.getName()),
        failure);
  }

  /** Returns the value of the class that is nearest to the key. */
  private static Object nearest(Class<?> type, String text) {
    if (type == String.class) {
      return text;
    } else if (type == UUID.class) {
      return UUID.fromString(text);
    } else if (type == Boolean.class) {
      return Boolean.valueOf(text);
    }
    return Number.class.isAssignableFrom(type)
        ? nearestNumber(type, text)
        : nearestTime(type, text);
  }

  private static Object nearestNumber(Class<?> type, String text) {
    BigDecimal number = ExactNumbers.parse(text);
    if (number == null) {
      throw new ArithmeticException("The number has too many digits.");
    }
    return switch (type.getSimpleName()) {
      case "Byte" -> Byte.valueOf(number.byteValue());
      case "Short" -> Short.valueOf(number.shortValue());
      case "Integer" -> Integer.valueOf(number.intValue());
      case "Long" -> Long.valueOf(number.longValue());
      case "Float" -> Float.valueOf(number.floatValue());
      case "Double" -> Double.valueOf(number.doubleValue());
      case "BigInteger" -> number.toBigInteger();
      default -> number;
    };
  }

  private static Object nearestTime(Class<?> type, String text) {
    Instant time = Instant.parse(text);
    return switch (type.getSimpleName()) {
      case "OffsetDateTime" -> time.atOffset(ZoneOffset.UTC);
      case "ZonedDateTime" -> time.atZone(ZoneOffset.UTC);
      case "LocalDateTime" -> LocalDateTime.ofInstant(time, ZoneOffset.UTC);
      case "LocalDate" -> LocalDate.ofInstant(time, ZoneOffset.UTC);
      default -> time;
    };
  }
}
