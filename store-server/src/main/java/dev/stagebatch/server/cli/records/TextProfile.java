package dev.stagebatch.server.cli.records;

import dev.stagebatch.internal.field.FieldKind;
import dev.stagebatch.internal.json.JsonOut;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Watches the text in one field that no option converts, for what that text seems to stand for. */
final class TextProfile {
  private static final Set<String> NULL_WORDS =
      Set.of("NULL", "null", "Null", "\\N", "NA", "N/A", "#N/A", "NaN");

  /** Reading a time is slow, so only a field's first values are tried as times. */
  private static final int TRIED_AS_TIMES = 1000;

  private final String type;
  private final String field;
  private final Set<String> nullWords = new LinkedHashSet<>();
  private long values;
  private boolean areNumbers = true;
  private boolean fitsPoint = true;
  private boolean fitsComma = true;
  private boolean hasPoint;
  private boolean hasComma;
  private boolean areTimes = true;
  private boolean queriesMissSome;
  private boolean hasTime;
  private boolean lacksOffset;

  /** The patterns that read every value so far, once a value has had its year last. */
  private @Nullable Set<String> patterns;

  TextProfile(String type, String field) {
    this.type = type;
    this.field = field;
  }

  static boolean looksLikeNull(String text) {
    return text.length() <= "NULL".length() && NULL_WORDS.contains(text);
  }

  /** Notes an id, of which only a word for null is of interest. */
  void addId(String text) {
    if (looksLikeNull(text)) {
      nullWords.add(text);
    }
  }

  void add(String text) {
    addId(text);
    if (text.isEmpty() || looksLikeNull(text)) {
      return;
    }
    if (areNumbers) {
      String number = NumberField.withoutCurrency(text);
      hasPoint |= number.indexOf('.') >= 0;
      hasComma |= number.indexOf(',') >= 0;
      fitsPoint = fitsPoint && CellParser.fits(number, CellParser.DecimalMark.POINT);
      fitsComma = fitsComma && CellParser.fits(number, CellParser.DecimalMark.COMMA);
      areNumbers = (fitsPoint || fitsComma) && CellParser.looksLikeANumber(number);
    }
    if (values++ < TRIED_AS_TIMES && areTimes) {
      SpelledTime.of(text).ifPresentOrElse(time -> addTime(text, time), () -> areTimes = false);
    }
  }

  Stream<String> nullOptions() {
    return nullWords.stream().map(word -> "--null " + ImportFile.shellWord(word));
  }

  boolean looksLikeNumbers() {
    return values > 0 && areNumbers && !areTimes;
  }

  String numberOption() {
    return FieldOption.spell(FieldOption.Role.NUMBER, type, field, "");
  }

  /** Returns the option that the numbers show they need, as 19,90 and 1,234.50 do. */
  CellParser.DecimalMark neededMark() {
    return !fitsPoint
        ? CellParser.DecimalMark.COMMA
        : hasComma && !fitsComma ? CellParser.DecimalMark.POINT : CellParser.DecimalMark.NOT_GIVEN;
  }

  /** Returns whether the numbers surely mean what an import with that mark would make of them. */
  boolean isClearWith(CellParser.DecimalMark mark) {
    return neededMark() == CellParser.DecimalMark.NOT_GIVEN
        ? !hasComma && !(hasPoint && mark == CellParser.DecimalMark.COMMA)
        : neededMark() == mark;
  }

  /**
   * Returns the option for times that queries miss: one for each order that day and month may have.
   */
  List<String> timeOptions() {
    if (!areTimes || !queriesMissSome) {
      return List.of();
    }
    FieldOption.Role role = hasTime ? FieldOption.Role.TIME : FieldOption.Role.DATE;
    return (patterns == null || patterns.isEmpty() ? Set.of("") : patterns)
        .stream().map(pattern -> FieldOption.spell(role, type, field, pattern)).toList();
  }

  boolean needsZone() {
    return hasTime && lacksOffset && !timeOptions().isEmpty();
  }

  private void addTime(String text, SpelledTime time) {
    queriesMissSome |= FieldKind.TIME.encode(JsonOut.quoted(text)) == null;
    hasTime |= time.time() != null;
    lacksOffset |= time.zone() == null;
    if (!time.dates().containsKey("")) {
      patterns = patterns == null ? new LinkedHashSet<>(time.dates().keySet()) : patterns;
      patterns.retainAll(time.dates().keySet());
    }
  }
}
