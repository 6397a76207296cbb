package dev.stagebatch.server.cli.records;

import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.json.JsonOut;
import java.text.ParsePosition;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.time.format.ResolverStyle;
import java.time.temporal.ChronoField;
import java.time.temporal.TemporalAccessor;
import java.time.temporal.TemporalQueries;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Converts the cells of a field that {@code --time} or {@code --date} names to ISO 8601. */
final class TimeField {
  private static final Pattern SHORT_YEAR =
      Pattern.compile("\\d\\d?([-/.])\\d\\d?\\1\\d\\d(?!\\d)");
  private static final String LETTERS =
      "In a pattern, yyyy is the year, yy a year of two digits, M the month, d the day, H the hour and m the minute.";

  private final FieldOption option;
  private final @Nullable ZoneId defaultZone;
  private final @Nullable DateTimeFormatter pattern;

  /** Whether the day comes before the month, once a cell such as 15/03/2024 has shown that. */
  private @Nullable Boolean isDayFirst;

  TimeField(FieldOption option, @Nullable ZoneId defaultZone) {
    this.option = option;
    this.defaultZone = defaultZone;
    try {
      this.pattern =
          option.argument.isEmpty()
              ? null
              : new DateTimeFormatterBuilder()
                  .parseCaseInsensitive()
                  .appendPattern(option.argument)
                  .parseDefaulting(ChronoField.ERA, 1) // or the strict style would refuse yyyy
                  .toFormatter(Locale.ENGLISH)
                  .withResolverStyle(ResolverStyle.STRICT);
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException(
          "The pattern of " + option + " is not valid. " + LETTERS, e);
    }
  }

  String toJson(String cell) {
    SpelledTime spelled =
        (pattern == null ? SpelledTime.of(cell) : byPattern(pattern, cell))
            .orElseThrow(() -> unreadable(cell));
    if (spelled.isInDoubt()) {
      throw refusal(
          cell,
          spelled.dates().entrySet().stream()
              .map(each -> "For " + each.getValue() + ", give " + withPattern(each.getKey()))
              .collect(Collectors.joining("\n  ", "may have the day or the month first.\n  ", "")));
    }
    checkOrder(cell, spelled);
    LocalDate day = spelled.dates().values().iterator().next();
    if (option.role == FieldOption.Role.TIME) {
      return JsonOut.quoted(instantOf(cell, day, spelled).toString());
    } else if (spelled.hasTimeOfDay()) {
      throw refusal(cell, "has a time of day, which --date would lose. Use --time for this field.");
    }
    return JsonOut.quoted(day.toString());
  }

  /** Both orders in one field suggest that a spreadsheet has swapped some days and months. */
  private void checkOrder(String cell, SpelledTime spelled) {
    String letters = spelled.dates().keySet().iterator().next();
    if (spelled.dates().size() == 1 && !letters.isEmpty()) {
      if (isDayFirst != null && isDayFirst != letters.startsWith("d")) {
        throw refusal(
            cell,
            "has day and month in another order than the dates before it. Give them all one order.");
      }
      isDayFirst = letters.startsWith("d");
    }
  }

  private Instant instantOf(String cell, LocalDate day, SpelledTime spelled) {
    ZoneId zone = spelled.zone() == null ? defaultZone : spelled.zone();
    if (zone == null) {
      throw refusal(
          cell,
          "has no offset. Name the zone that it is in, as in --zone UTC or --zone Europe/Paris.");
    } else if (spelled.time() == null) {
      return day.atStartOfDay(zone).toInstant();
    }
    LocalDateTime local = day.atTime(spelled.time());
    List<ZoneOffset> offsets = zone.getRules().getValidOffsets(local);
    if (offsets.size() != 1) {
      throw refusal(
          cell,
          "%s in %s, where the clocks changed then. Write its offset after it, as in %s%s."
              .formatted(
                  offsets.isEmpty() ? "does not exist" : "occurs twice",
                  zone,
                  SafeText.printable(cell),
                  zone.getRules().getOffset(local)));
    }
    return local.toInstant(offsets.get(0));
  }

  /** A pattern may describe the date alone. A time of day after it then has a common spelling. */
  private static Optional<SpelledTime> byPattern(DateTimeFormatter pattern, String cell) {
    ParsePosition end = new ParsePosition(0);
    TemporalAccessor parsed;
    try {
      parsed = pattern.parse(cell, end);
    } catch (DateTimeException e) {
      return Optional.empty();
    }
    LocalDate day = parsed.query(TemporalQueries.localDate());
    LocalTime time = parsed.query(TemporalQueries.localTime());
    String rest = cell.substring(end.getIndex());
    if (day == null || isShortened(day.getYear(), cell)) {
      return Optional.empty();
    } else if (time != null) {
      ZoneId offset = parsed.query(TemporalQueries.offset());
      ZoneId zone = offset == null ? parsed.query(TemporalQueries.zoneId()) : offset;
      return Optional.of(new SpelledTime(Map.of("", day), time, zone))
          .filter(any -> rest.isEmpty());
    }
    // Such a time, as from hh:mm without am or pm, must not pass for midnight.
    boolean hasPartOfATime =
        Stream.of(ChronoField.values())
            .filter(ChronoField::isTimeBased)
            .anyMatch(parsed::isSupported);
    return hasPartOfATime ? Optional.empty() : SpelledTime.withTime(Map.of("", day), rest);
  }

  /** The pattern letter y reads 24 as the year 24, which a cell would spell as 0024. */
  private static boolean isShortened(int year, String cell) {
    return year < 1000 && !cell.contains(String.format(Locale.ROOT, "%04d", year));
  }

  private IllegalArgumentException unreadable(String cell) {
    Matcher shortYear = SHORT_YEAR.matcher(cell);
    if (pattern != null) {
      return refusal(
          cell,
          "is no date that the pattern %s reads. %s"
              .formatted(SafeText.quoted(option.argument), LETTERS));
    } else if (shortYear.lookingAt()) {
      String mark = shortYear.group(1);
      return refusal(
          cell,
          "does not show where its day, month and year are. Give a pattern, such as %s or %s"
              .formatted(
                  withPattern(String.join(mark, "d", "M", "yy")),
                  withPattern(String.join(mark, "M", "d", "yy"))));
    }
    return refusal(
        cell,
        "is no date that exists, or is not in a common spelling. Mend it, give a pattern as in %s, or have it stored as null with --null %s"
            .formatted(withPattern("d-MMM-yy"), ImportFile.shellWord(cell)));
  }

  private String withPattern(String letters) {
    return FieldOption.spell(option.role, option.type, option.field, letters);
  }

  private static IllegalArgumentException refusal(String cell, String why) {
    return new IllegalArgumentException(SafeText.quoted(cell) + " " + why);
  }
}
