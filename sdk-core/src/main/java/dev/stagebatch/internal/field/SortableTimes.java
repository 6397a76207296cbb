package dev.stagebatch.internal.field;

import dev.stagebatch.internal.common.BytesOut;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Encodes ISO 8601 times so that their bytes sort as instants. */
final class SortableTimes {
  /** A zone's name is passed over: its rules differ between JDKs, and the offset says enough. */
  private static final Pattern TIME =
      Pattern.compile(
          "(?<year>\\d{4}|[+-]\\d{4,10})-(?<month>\\d\\d)-(?<day>\\d\\d)"
              + "(?:[Tt](?<hour>\\d\\d):(?<minute>\\d\\d)(?::(?<second>\\d\\d)(?:[.,](?<fraction>\\d+))?)?"
              + "(?:(?:[Zz]|(?<offset>[+-]\\d\\d(?::?\\d\\d){0,2}))(?:\\[[^\\]]+])?)?)?");

  /** The calendar repeats after this, which lets a year lie beyond those of {@link LocalDate}. */
  private static final int CYCLE_YEARS = 400;

  private static final int CYCLE_DAYS = 146_097;

  private SortableTimes() {}

  /** Returns the seconds and the nanoseconds since 1970, or null if the text is no time. */
  static byte @Nullable [] encode(String text) {
    Matcher time = TIME.matcher(text);
    if (!time.matches()) {
      return null;
    }
    try {
      String fraction = Objects.requireNonNullElse(time.group("fraction"), "") + "000000000";
      BytesOut out = new BytesOut(14);
      write(out, epochSecond(time) + (1L << 62), 9);
      write(out, Integer.parseInt(fraction, 0, 9, 10), 5);
      return out.toArray();
    } catch (DateTimeException notInTheCalendar) {
      return null;
    }
  }

  private static long epochSecond(Matcher time) {
    long year = Long.parseLong(time.group("year"));
    String offset = time.group("offset");
    return LocalDate.of(Math.floorMod(year, CYCLE_YEARS), part(time, "month"), part(time, "day"))
            .atTime(part(time, "hour"), part(time, "minute"), part(time, "second"))
            .toEpochSecond(offset == null ? ZoneOffset.UTC : ZoneOffset.of(offset))
        + Duration.ofDays(Math.floorDiv(year, CYCLE_YEARS) * CYCLE_DAYS).toSeconds();
  }

  private static int part(Matcher time, String name) {
    String digits = time.group(name);
    return digits == null ? 0 : Integer.parseInt(digits);
  }

  /** Writes seven bits a byte, each raised by one. */
  private static void write(BytesOut out, long value, int bytes) {
    for (int i = bytes - 1; i >= 0; i--) {
      out.int8(1 + (int) ((value >> (7 * i)) & 0x7F));
    }
  }
}
