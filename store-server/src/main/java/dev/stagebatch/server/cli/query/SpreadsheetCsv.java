package dev.stagebatch.server.cli.query;

import dev.stagebatch.internal.common.SafeText;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Formats rows as CSV that a spreadsheet opens rightly, and in which it runs no formula. */
public final class SpreadsheetCsv {
  /** Without this mark, Excel takes UTF-8 for the system's own encoding. */
  private static final String BYTE_ORDER_MARK = "\uFEFF";

  private static final Pattern FORMULA = Pattern.compile("[\\t\\r]|\\s*+[-=+@]");

  /** A spreadsheet drops leading zeros, and keeps only 15 digits, even of a quoted cell. */
  private static final Pattern ALTERED_DIGITS = Pattern.compile("0\\d+|-?(\\.?\\d){16,}+");

  private final List<ResultColumn> columns;
  private final Set<String> withAlteredDigits = new LinkedHashSet<>();

  public SpreadsheetCsv(List<ResultColumn> columns) {
    this.columns = columns;
  }

  public String header() {
    return BYTE_ORDER_MARK + line(column -> text(column.name()));
  }

  public String row(ResultColumn.Row row) {
    return line(column -> cell(column.name(), column.json().apply(row)));
  }

  /** Returns a warning if a spreadsheet would change any of the cells so far. */
  public Optional<String> warning() {
    return Optional.of(withAlteredDigits)
        .filter(names -> !names.isEmpty())
        .map(
            names ->
                "A spreadsheet drops leading zeros, and digits after the 15th. Open these columns as text: "
                    + SafeText.printable(SafeText.abbreviatedList(names)));
  }

  private String line(Function<ResultColumn, String> cell) {
    return columns.stream().map(cell).collect(Collectors.joining(",", "", "\r\n"));
  }

  private String cell(String column, String json) {
    String text = ResultColumn.textOf(json);
    if (text.length() < 1000 && ALTERED_DIGITS.matcher(text).matches()) {
      withAlteredDigits.add(column);
    }
    return "\"{[".indexOf(json.charAt(0)) >= 0 ? text(text) : text;
  }

  /** Quotes do not stop a formula, but an apostrophe before it does. */
  private static String text(String text) {
    return "\""
        + (FORMULA.matcher(text).lookingAt() ? "'" : "")
        + text.replace("\"", "\"\"")
        + "\"";
  }
}
