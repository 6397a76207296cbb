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

/** Checks stored values for the classes where Jackson would silently round or reinterpret them. */
final class LosslessReadChecks {
  private static final Pattern NUMBER =
      Pattern.compile("[-+]?(\\d++\\.?\\d*+|\\.\\d++)([eE][-+]?\\d++)?");
  private static final Pattern WHOLE = Pattern.compile("[-+]?\\d+");
  private static final Pattern ZERO = Pattern.compile("[-+0.]*([eE].*)?");
  private static final Pattern DATE_AND_TIME = Pattern.compile("[-+\\d]+T.*");
  private static final Pattern MIDNIGHT = Pattern.compile(".*T[0:.]+Z?");
  static final Pattern DAY = Pattern.compile("(\\d{4})-(\\d\\d)-(\\d\\d)");

  /** A date such as 20240315, with an optional time. Jackson would read it as a time in 1970. */
  private static final Pattern DAY_IN_DIGITS =
      Pattern.compile("(19|20)\\d\\d[01]\\d[0-3]\\d(\\d{6})?");

  private static final Pattern NANOSECONDS = Pattern.compile("-?\\d+\\.\\d{9}");

  /** More characters than any double needs when it is written exactly in decimal. */
  private static final int MAX_DIGITS = 1100;

  /** A larger timestamp is probably in milliseconds: as seconds, it would be after 2106. */
  private static final double LAST_SECOND = 0x1p32;

  private static final ReadCheck BYTE =
      (text, isNumber) ->
          !isWhole(text) || Double.parseDouble(text) == (byte) Double.parseDouble(text);
  private static final ReadCheck BOOLEAN =
      (text, isNumber) -> !isNumber || text.equals("0") || text.equals("1");
  private static final ReadCheck CHARACTER = (text, isNumber) -> !isNumber;
  private static final ReadCheck FLOAT =
      (text, isNumber) ->
          isShort(text, 6) || !isNumeral(text) || keepsDigits(text, Float.parseFloat(text));
  private static final ReadCheck DOUBLE =
      (text, isNumber) ->
          isShort(text, 15) || !isNumeral(text) || keepsDigits(text, Double.parseDouble(text));

  /**
   * Rejects leap seconds, and numbers that look like milliseconds or a date, since Jackson reads a
   * number as epoch seconds. A number with nine decimals is Jackson's own format, and is accepted.
   */
  private static final ReadCheck INSTANT =
      (text, isNumber) ->
          text.indexOf(':') >= 0
              ? !text.contains(":59:60")
              : !isNumeral(text)
                  || NANOSECONDS.matcher(text).matches()
                  || (Math.abs(Double.parseDouble(text)) < LAST_SECOND
                      && !DAY_IN_DIGITS.matcher(text).matches());

  /** Rejects a day such as 30 February, which lenient date parsing would move into March. */
  static final ReadCheck REAL_DAY = (text, isNumber) -> isRealDay(text);

  /** Rejects impossible days, and a date like 20240315 that would be read as milliseconds. */
  private static final ReadCheck OLD_TIME =
      (text, isNumber) -> isWhole(text) ? !DAY_IN_DIGITS.matcher(text).matches() : isRealDay(text);

  private static final Map<Class<?>, ReadCheck> BY_CLASS =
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

  /** Decides whether a class can hold a stored string or number without changing it. */
  interface ReadCheck {
    /** Checks the unquoted text. Malformed text is accepted, so that Jackson reports it. */
    boolean accepts(String text, boolean isNumber);
  }

  static Optional<ReadCheck> of(Class<?> type, DeserializationConfig config) {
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

  /** Returns whether the text has no exponent, and so few digits that none can be lost. */
  private static boolean isShort(String text, int digits) {
    return text.length() <= digits && text.indexOf('e') < 0 && text.indexOf('E') < 0;
  }

  /**
   * Returns whether the value matches the text to within one unit of the text's last digit. An
   * exact match cannot be required, because binary fractions only approximate decimal ones.
   */
  private static boolean keepsDigits(String text, double value) {
    if (value == 0 || Double.isInfinite(value) || text.length() > MAX_DIGITS) {
      return ZERO.matcher(text).matches();
    }
    BigDecimal stored = new BigDecimal(text).stripTrailingZeros();
    return new BigDecimal(value).subtract(stored).abs().compareTo(stored.ulp()) < 0;
  }
}
