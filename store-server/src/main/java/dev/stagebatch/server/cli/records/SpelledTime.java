package dev.stagebatch.server.cli.records;

import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.Month;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.temporal.ChronoField;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A date, perhaps with a time of day and a zone, as a file spells it.
 *
 * @param dates each day that the text may mean, by the pattern that reads it so. 03/04/2024 has
 *     two. The pattern is empty for a spelling in which day and month can never be confused.
 */
record SpelledTime(Map<String, LocalDate> dates, @Nullable LocalTime time, @Nullable ZoneId zone) {
  private static final String WEEKDAY = "(?i)(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,?\\h+)?";
  private static final List<Pattern> CLEAR_DATES =
      Stream.of(
              "(?<year>\\d{4})([-/.])(?<month>\\d\\d?)\\2(?<day>\\d\\d?)",
              "(?<year>[12]\\d{3})(?<month>\\d\\d)(?<day>\\d\\d)",
              "(?<day>\\d\\d?)[-./\\h]+(?<month>[a-z]{3,9})[-.,/\\h]+(?<year>\\d{4})",
              "(?<month>[a-z]{3,9})\\.?\\h+(?<day>\\d\\d?),?\\h+(?<year>\\d{4})")
          .map(date -> Pattern.compile(WEEKDAY + date))
          .toList();
  private static final Pattern YEAR_LAST =
      Pattern.compile("(?<first>\\d\\d?)(?<mark>[-/.])(?<second>\\d\\d?)\\k<mark>(?<year>\\d{4})");
  private static final Pattern TIME_OF_DAY =
      Pattern.compile(
          "(?i)(?:T|,?\\h+)(?<hour>\\d\\d?(?=:)|\\d\\d)(?<colon>:?)(?<minute>\\d\\d)"
              + "(?:\\k<colon>(?<second>\\d\\d)(?:[.,](?<fraction>\\d{1,9}))?)?\\h*(?<half>[AP]M)?"
              + "\\h*(?<utc>Z|UTC|GMT)?(?<offset>[-+]\\d\\d?(?::?\\d\\d){0,2})?(?:\\[[^]]+])?");

  /**
   * Reads the common spellings. The result is empty for other text, or a day that does not exist.
   */
  static Optional<SpelledTime> of(String text) {
    for (Pattern pattern : CLEAR_DATES) {
      Matcher date = pattern.matcher(text);
      if (date.lookingAt()) {
        return dayOf(date.group("year"), date.group("month"), date.group("day"))
            .flatMap(day -> withTime(Map.of("", day), text.substring(date.end())));
      }
    }
    Matcher date = YEAR_LAST.matcher(text);
    if (!date.lookingAt()) {
      return Optional.empty();
    }
    Map<String, LocalDate> dates = new LinkedHashMap<>();
    String mark = date.group("mark");
    dayOf(date.group("year"), date.group("second"), date.group("first"))
        .ifPresent(day -> dates.put(String.join(mark, "d", "M", "yyyy"), day));
    dayOf(date.group("year"), date.group("first"), date.group("second"))
        .ifPresent(day -> dates.put(String.join(mark, "M", "d", "yyyy"), day));
    return dates.isEmpty() ? Optional.empty() : withTime(dates, text.substring(date.end()));
  }

  /** Reads what follows the date, which is nothing or a time of day in a common spelling. */
  static Optional<SpelledTime> withTime(Map<String, LocalDate> dates, String rest) {
    Matcher parts = TIME_OF_DAY.matcher(rest);
    if (!parts.matches()) {
      return rest.isEmpty() ? Optional.of(new SpelledTime(dates, null, null)) : Optional.empty();
    }
    try {
      String fraction = Objects.toString(parts.group("fraction"), "") + "000000000";
      LocalTime time =
          LocalTime.of(
              hourOf(parts),
              Integer.parseInt(parts.group("minute")),
              Integer.parseInt(Objects.toString(parts.group("second"), "0")),
              Integer.parseInt(fraction, 0, 9, 10));
      ZoneId zone =
          parts.group("offset") != null
              ? ZoneOffset.of(parts.group("offset"))
              : parts.group("utc") != null ? ZoneOffset.UTC : null;
      return Optional.of(new SpelledTime(dates, time, zone));
    } catch (DateTimeException noSuchTime) {
      return Optional.empty();
    }
  }

  boolean isInDoubt() {
    return Set.copyOf(dates.values()).size() > 1;
  }

  boolean hasTimeOfDay() {
    return time != null && !time.equals(LocalTime.MIDNIGHT);
  }

  private static int hourOf(Matcher parts) {
    int hour = Integer.parseInt(parts.group("hour"));
    String half = parts.group("half");
    return half == null
        ? hour
        : ChronoField.CLOCK_HOUR_OF_AMPM.checkValidIntValue(hour) % 12
            + (half.equalsIgnoreCase("PM") ? 12 : 0);
  }

  private static Optional<LocalDate> dayOf(String year, String month, String day) {
    int number =
        Character.isDigit(month.charAt(0))
            ? Integer.parseInt(month)
            : Stream.of(Month.values())
                .filter(each -> each.name().startsWith(month.toUpperCase(Locale.ROOT)))
                .mapToInt(Month::getValue)
                .findAny()
                .orElse(0);
    try {
      return Optional.of(LocalDate.of(Integer.parseInt(year), number, Integer.parseInt(day)));
    } catch (DateTimeException noSuchDay) {
      return Optional.empty();
    }
  }
}
