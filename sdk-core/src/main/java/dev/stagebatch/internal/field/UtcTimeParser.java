package dev.stagebatch.internal.field;

import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import org.jspecify.annotations.Nullable;

/**
 * Parses the most common form of a time, such as {@code 2024-03-15T09:30:00.25Z}, several times
 * faster than a general parser. A caller falls back on its general parser for any other text.
 */
public final class UtcTimeParser {
  /** The longest form, without its final Z. Each 0 stands for a digit. */
  private static final String SHAPE = "0000-00-00T00:00:00.000000000";

  private static final int DOT = SHAPE.indexOf('.');

  private UtcTimeParser() {}

  /** Returns the instant, or null if the text has another form or names no real time. */
  public static @Nullable Instant parse(String text) {
    if (!hasShape(text)) {
      return null;
    }
    try {
      return LocalDateTime.of(
              number(text, 0, 4),
              number(text, 5, 7),
              number(text, 8, 10),
              number(text, 11, 13),
              number(text, 14, 16),
              number(text, 17, DOT),
              number(text, DOT + 1, SHAPE.length()))
          .toInstant(ZoneOffset.UTC);
    } catch (DateTimeException notInTheCalendar) {
      return null;
    }
  }

  private static boolean hasShape(String text) {
    int end = text.length() - 1;
    if (end < DOT || end == DOT + 1 || end > SHAPE.length() || text.charAt(end) != 'Z') {
      return false;
    }
    for (int i = 0; i < end; i++) {
      char actual = text.charAt(i);
      if (SHAPE.charAt(i) == '0' ? actual < '0' || actual > '9' : actual != SHAPE.charAt(i)) {
        return false;
      }
    }
    return true;
  }

  /** Reads the digits at these positions. A position at or after the final Z counts as a 0. */
  private static int number(String text, int from, int to) {
    int number = 0;
    for (int i = from; i < to; i++) {
      number = 10 * number + (i < text.length() - 1 ? text.charAt(i) - '0' : 0);
    }
    return number;
  }
}
