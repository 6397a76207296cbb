package dev.stagebatch.server.cli.records;

import dev.stagebatch.internal.common.SafeText;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Parses numbers and booleans in common spreadsheet notations, and rejects ambiguous values. */
final class CellParser {
  private static final Pattern JSON_NUMBER = Pattern.compile("-?(0|[1-9]\\d*+)(\\.\\d++)?");
  private static final Pattern ACCOUNTANTS_MINUS = Pattern.compile("^\\((\\d.*)\\)$|^(\\d.*)-$");
  private static final Pattern ZERO_DECIMALS = Pattern.compile("\\.0+$");
  private static final Pattern WITH_POINT = numeral(".", ",");
  private static final Pattern WITH_COMMA = numeral(",", ".");
  private static final Pattern ONE_COMMA = Pattern.compile("[^,.]*,\\d{3}");
  private static final Pattern NUMBER_LIKE =
      Pattern.compile("-?(0|[1-9]\\d*+)([.,]\\d++){0,6}([eE][-+]?\\d{1,3})?");
  private static final Pattern ONE_POINT = Pattern.compile("[-+]?[1-9]\\d{0,2}\\.\\d{3}");

  /** What the options say of the decimal mark. If nothing, it is a point where that is clear. */
  enum DecimalMark {
    NOT_GIVEN,
    POINT,
    COMMA
  }

  private CellParser() {}

  /** Converts a cell to a JSON number, keeping the cell's digits and scale. */
  static String number(String written, DecimalMark mark) {
    boolean decimalComma = mark == DecimalMark.COMMA;
    if (!decimalComma && JSON_NUMBER.matcher(written).matches()) {
      return written;
    }
    String cell = ACCOUNTANTS_MINUS.matcher(written).replaceFirst("-$1$2");
    Matcher parts = (decimalComma ? WITH_COMMA : WITH_POINT).matcher(cell);
    if (mark == DecimalMark.NOT_GIVEN && parts.matches() && ONE_COMMA.matcher(cell).matches()) {
      throw new IllegalArgumentException(
          "%s may be %s or %s. If the comma is the decimal mark, add --decimal-comma. If it groups thousands, add --decimal-point."
              .formatted(SafeText.quoted(cell), cell.replace(',', '.'), cell.replace(",", "")));
    } else if (!parts.matches()) {
      throw new IllegalArgumentException(
          SafeText.quoted(written) + " is not a number. " + advice(cell, decimalComma));
    }
    String whole = parts.group("whole").replaceAll("\\D", "").replaceFirst("^0+", "");
    String fraction = Objects.toString(parts.group("fraction"), "");
    return (parts.group("minus") == null ? "" : "-")
        + (whole.isEmpty() ? "0" : whole)
        + (fraction.isEmpty() ? "" : "." + fraction)
        + Objects.toString(parts.group("exponent"), "");
  }

  /** Converts a JSON number to an id by dropping ".0", which pandas adds if a column has nulls. */
  static String asId(String number) {
    return ZERO_DECIMALS.matcher(number).replaceFirst("");
  }

  static String flag(String cell) {
    return switch (cell.toLowerCase(Locale.ROOT)) {
      case "true", "t", "yes", "1" -> "true";
      case "false", "f", "no", "0" -> "false";
      default ->
          throw new IllegalArgumentException(
              SafeText.quoted(cell)
                  + " is none of true/false, t/f, yes/no and 1/0. Change it, or leave the column as text.");
    };
  }

  /**
   * Returns whether the cell looks numeric. A leading zero or plus, as in a postal code or a phone
   * number, means text.
   */
  static boolean looksLikeANumber(String cell) {
    return NUMBER_LIKE.matcher(cell).matches();
  }

  /** Returns whether the cell's point could be a thousands separator, as in 1.234. */
  static boolean mayBeGrouped(String cell) {
    return ONE_POINT.matcher(cell).matches();
  }

  /** Returns whether the cell is a number if that is its decimal mark. */
  static boolean fits(String cell, DecimalMark mark) {
    return (mark == DecimalMark.COMMA ? WITH_COMMA : WITH_POINT).matcher(cell).matches();
  }

  /** Returns whether the cell is a number that only a decimal comma explains, as 19,90 is. */
  static boolean needsDecimalComma(String cell) {
    return cell.indexOf(',') >= 0
        && WITH_COMMA.matcher(cell).matches()
        && !WITH_POINT.matcher(cell).matches();
  }

  private static String advice(String cell, boolean decimalComma) {
    if (!(decimalComma ? WITH_POINT : WITH_COMMA).matcher(cell).matches()) {
      return "Save it with no unit, name it in --null, or leave the column as text.";
    }
    return decimalComma
        ? "If the point is the decimal mark, leave out --decimal-comma."
        : "If the comma is the decimal mark, add --decimal-comma. Then 1.250 means 1250 in every column.";
  }

  /** Builds a number pattern. Thousands separators are {@code other}, spaces or apostrophes. */
  private static Pattern numeral(String mark, String other) {
    return Pattern.compile(
        "(?:\\+|(?<minus>[-\\u2212]))?(?=["
            + mark
            + "]?\\d)"
            + "(?<whole>[1-9]\\d{0,2}(?<group>["
            + other
            + "\\h'\\u2019])\\d{3}(?:\\k<group>\\d{3})*+|\\d*+)"
            + "(?:["
            + mark
            + "](?<fraction>\\d*+))?(?<exponent>[eE][-+]?\\d++)?");
  }
}
