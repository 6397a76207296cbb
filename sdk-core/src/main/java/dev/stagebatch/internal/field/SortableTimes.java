package dev.stagebatch.internal.field;

import dev.stagebatch.internal.common.BytesOut;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Encodes ISO 8601 times so that their bytes sort as instants. */
final class SortableTimes {
  /** Matches a time. A zone name is ignored: its rules vary by JDK, and the offset is enough. */
  private static final Pattern TIME =
      Pattern.compile(
          "(?<year>\\d{4}|[+-]\\d{4,10})-(?<month>\\d\\d)-(?<day>\\d\\d)"
              + "(?:[Tt](?<hour>\\d\\d):(?<minute>\\d\\d)(?::(?<second>\\d\\d)(?:[.,](?<fraction>\\d+))?)?"
              + "(?:(?:[Zz]|(?<offset>[+-]\\d\\d(?::?\\d\\d){0,2}))(?:\\[[^\\]]+])?)?)?");

  /** The calendar repeats after this long, which allows years beyond {@link LocalDate}'s range. */
  private static final int CYCLE_YEARS = 400;

  private static final int CYCLE_DAYS = 146_097;

  private SortableTimes() {}

  /** Encodes the seconds and nanoseconds since 1970, or returns null if the text is not a time. */
  static byte @Nullable [] encode(String text) {
    Instant common = UtcTimeParser.parse(text);
    if (common != null) {
      return encode(common.getEpochSecond(), common.getNano());
    }
    Matcher time = TIME.matcher(text);
    if (!time.matches()) {
      return null;
    }
    try {
      return encode(epochSecond(time), nanos(time));
    } catch (DateTimeException notInTheCalendar) {
      return null;
    }
  }

  /** Respells a valid time as {@link Instant#toString} does, unless it is out of that range. */
  static String inUtc(String text) {
    Matcher time = TIME.matcher(text);
    try {
      return time.matches()
          ? Instant.ofEpochSecond(epochSecond(time), nanos(time)).toString()
          : text;
    } catch (DateTimeException outOfRange) {
      return text;
    }
  }

  private static int nanos(Matcher time) {
    String fraction = Objects.requireNonNullElse(time.group("fraction"), "") + "000000000";
    return Integer.parseInt(fraction, 0, 9, 10);
  }

  private static byte[] encode(long epochSecond, int nanos) {
    BytesOut out = new BytesOut(14);
    write(out, epochSecond + (1L << 62), 9);
    write(out, nanos, 5);
    return out.toArray();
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

  /** Writes the value in groups of seven bits, adding 1 to each so that no byte is 0. */
  private static void write(BytesOut out, long value, int bytes) {
    for (int i = bytes - 1; i >= 0; i--) {
      out.int8(1 + (int) ((value >> (7 * i)) & 0x7F));
    }
  }
}
