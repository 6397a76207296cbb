package dev.stagebatch.internal.codec;

import static java.util.Map.entry;

import com.fasterxml.jackson.databind.DeserializationConfig;
import com.fasterxml.jackson.databind.util.StdDateFormat;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.Month;
import java.time.OffsetDateTime;
import java.time.ZonedDateTime;
import java.time.temporal.Temporal;
import java.util.Calendar;
import java.util.Date;
import java.util.GregorianCalendar;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** What fits each of the classes for which Jackson would bend a stored value. */
final class LosslessReadChecks {
  private static final Pattern NUMBER =
      Pattern.compile("[-+]?(\\d++\\.?\\d*+|\\.\\d++)([eE][-+]?\\d++)?");
  private static final Pattern WHOLE = Pattern.compile("[-+]?\\d+");
  private static final Pattern ZERO = Pattern.compile("[-+0.]*([eE].*)?");
  private static final Pattern DATE_AND_TIME = Pattern.compile("[-+\\d]+T.*");
  private static final Pattern MIDNIGHT = Pattern.compile(".*T[0:.]+Z?");
  static final Pattern DAY = Pattern.compile("(\\d{4})-(\\d\\d)-(\\d\\d)");

  /** Jackson would take 20240315 for a time in 1970. A time of day may follow. */
  private static final Pattern DAY_IN_DIGITS =
      Pattern.compile("(19|20)\\d\\d[01]\\d[0-3]\\d(\\d{6})?");

  private static final Pattern NANOSECONDS = Pattern.compile("-?\\d+\\.\\d{9}");

  /** More than the exact decimal form of any double has. */
  private static final int MOST_DIGITS = 1100;

  /** The year 2106 in seconds, and February 1970 in milliseconds. */
  private static final double LAST_SECOND = 0x1p32;

  private static final Fit BYTE =
      (text, isNumber) ->
          !isWhole(text) || Double.parseDouble(text) == (byte) Double.parseDouble(text);
  private static final Fit BOOLEAN =
      (text, isNumber) -> !isNumber || text.equals("0") || text.equals("1");
  private static final Fit CHARACTER = (text, isNumber) -> !isNumber;
  private static final Fit FLOAT =
      (text, isNumber) ->
          isShort(text, 6) || !isNumeral(text) || keepsDigits(text, Float.parseFloat(text));
  private static final Fit DOUBLE =
      (text, isNumber) ->
          isShort(text, 15) || !isNumeral(text) || keepsDigits(text, Double.parseDouble(text));

  /** Jackson takes a number for seconds, and writes them with nine decimals. */
  private static final Fit INSTANT =
      (text, isNumber) ->
          text.indexOf(':') >= 0
              ? !text.contains(":59:60")
              : !isNumeral(text)
                  || NANOSECONDS.matcher(text).matches()
                  || (Math.abs(Double.parseDouble(text)) < LAST_SECOND
                      && !DAY_IN_DIGITS.matcher(text).matches());

  /** The older classes of time, and any pattern, would roll 30 February over. */
  static final Fit REAL_DAY = (text, isNumber) -> isRealDay(text);

  /** Without a pattern, they also take digits for milliseconds. */
  private static final Fit OLD_TIME =
      (text, isNumber) -> isWhole(text) ? !DAY_IN_DIGITS.matcher(text).matches() : isRealDay(text);

  private static final Map<Class<?>, Fit> BY_CLASS =
      Map.ofEntries(
          entry(byte.class, BYTE),
          entry(Byte.class, BYTE),
          entry(boolean.class, BOOLEAN),
          entry(Boolean.class, BOOLEAN),
          entry(AtomicBoolean.class, BOOLEAN),
          entry(char.class, CHARACTER),
          entry(Character.class, CHARACTER),
          entry(float.class, FLOAT),
          entry(Float.class, FLOAT),
          entry(double.class, DOUBLE),
          entry(Double.class, DOUBLE),
          entry(OptionalDouble.class, DOUBLE),
          entry(Instant.class, INSTANT),
          entry(OffsetDateTime.class, INSTANT),
          entry(ZonedDateTime.class, INSTANT),
          entry(
              LocalDate.class,
              (text, isNumber) ->
                  !isNumber && (!hasDateAndTime(text) || MIDNIGHT.matcher(text).matches())),
          entry(LocalTime.class, (text, isNumber) -> !hasDateAndTime(text)),
          entry(
              LocalDateTime.class,
              (text, isNumber) -> !(text.endsWith("Z") && hasDateAndTime(text))));

  private LosslessReadChecks() {}

  /** Tells whether a stored string or number fits a class as it is. */
  interface Fit {
    /** Takes the text without quotes. What makes no sense at all passes, for Jackson to refuse. */
    boolean accepts(String text, boolean isNumber);
  }

  static Optional<Fit> of(Class<?> type, DeserializationConfig config) {
    return isOldTime(type)
        ? Optional.of(config.getDateFormat() instanceof StdDateFormat ? OLD_TIME : REAL_DAY)
        : Optional.ofNullable(BY_CLASS.get(type));
  }

  static boolean isTime(Class<?> type) {
    return Temporal.class.isAssignableFrom(type) || isOldTime(type);
  }

  private static boolean isOldTime(Class<?> type) {
    return Date.class.isAssignableFrom(type) || Calendar.class.isAssignableFrom(type);
  }

  private static boolean isRealDay(String text) {
    Matcher day = DAY.matcher(text);
    if (!day.lookingAt()) {
      return true;
    }
    int month = Integer.parseInt(day.group(2));
    int dayOfMonth = Integer.parseInt(day.group(3));
    boolean leap = new GregorianCalendar().isLeapYear(Integer.parseInt(day.group(1)));
    return month >= 1
        && month <= 12
        && dayOfMonth >= 1
        && dayOfMonth <= Month.of(month).length(leap);
  }

  static boolean isWhole(String text) {
    return !text.isEmpty() && text.charAt(0) <= '9' && WHOLE.matcher(text).matches();
  }

  private static boolean hasDateAndTime(String text) {
    return text.indexOf('T') >= 0 && DATE_AND_TIME.matcher(text).matches();
  }

  static boolean isNumeral(String text) {
    return NUMBER.matcher(text).matches();
  }

  /** Tells whether the text has so few digits that the type is sure to keep them. */
  private static boolean isShort(String text, int digits) {
    return text.length() <= digits && text.indexOf('e') < 0 && text.indexOf('E') < 0;
  }

  /** Binary fractions are never exact, so it is enough that the last stored digit holds. */
  private static boolean keepsDigits(String text, double value) {
    if (value == 0 || Double.isInfinite(value) || text.length() > MOST_DIGITS) {
      return ZERO.matcher(text).matches();
    }
    BigDecimal stored = new BigDecimal(text).stripTrailingZeros();
    return new BigDecimal(value).subtract(stored).abs().compareTo(stored.ulp()) < 0;
  }
}
