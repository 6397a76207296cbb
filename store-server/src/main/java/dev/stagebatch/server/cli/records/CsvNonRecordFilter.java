package dev.stagebatch.server.cli.records;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.server.cli.files.BadFileException;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Separates a CSV table's records from its other rows. Skips rows that cannot be records, such as a
 * repeated header, and rejects ambiguous rows, such as a final total.
 */
final class CsvNonRecordFilter {
  private static final Pattern TOTAL =
      Pattern.compile("(?i)((grand |sub-?)?totals?|totale|sum|summe|gesamt|totaal):?");
  private static final Pattern ROW_NUMBER = Pattern.compile("\\d+");

  private final CsvRowReader rows;
  private final List<String> names;
  private final Set<String> anyCase = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);
  private final String separatorLine;
  private final ImportSummary summary;
  private boolean firstCellsHaveSpaces;
  private boolean hasRecords;

  /** The error for a row that looks like a footer, thrown unless an ordinary record follows. */
  private @Nullable BadFileException footer;

  CsvNonRecordFilter(CsvRowReader rows, String delimiter, ImportSummary summary) {
    this.rows = rows;
    this.names = Stream.of(requireNonNull(rows.next())).map(FieldOption::trim).toList();
    this.separatorLine = "sep=" + delimiter;
    this.summary = summary;
    names.stream().filter(name -> !name.isEmpty()).forEach(anyCase::add);
  }

  /** Returns the column names from the header. An unnamed column has an empty name. */
  List<String> names() {
    return names;
  }

  /** Returns the next record's cells, or null at the end. */
  String @Nullable [] next() {
    for (String[] cells = rows.next(); cells != null; cells = rows.next()) {
      boolean startsAFile = cells[0].startsWith("\uFEFF");
      if (startsAFile) { // the byte-order mark kept the parser from removing the cell's quotes
        cells[0] = cells[0].substring(1).replaceFirst("(?s)^\"(.*)\"$", "$1");
      }
      List<String> filled =
          Stream.of(cells).map(FieldOption::trim).filter(cell -> !cell.isEmpty()).toList();
      if (!filled.isEmpty() && !isSeparatorLine(filled) && !isHeader(cells, filled, startsAFile)) {
        checkLength(cells);
        noteIfFooter(FieldOption.trim(cells[0]), filled.size());
        return cells;
      }
    }
    if (footer != null) {
      throw footer;
    }
    return null;
  }

  BadFileException fault(int index, String why) {
    String name =
        index < names.size() && !names.get(index).isEmpty()
            ? " (" + SafeText.quoted(names.get(index)) + ")"
            : "";
    return new BadFileException(
        "line %s, column %s%s: %s".formatted(rows.line(), index + 1, name, why));
  }

  private boolean isSeparatorLine(List<String> filled) {
    return filled.size() == 1
        && (filled.get(0).equals("sep=") || filled.get(0).equals(separatorLine));
  }

  /**
   * Returns whether the row repeats the header. One cell that matches a column name is not enough,
   * since it may be data: "id" is also the language code for Indonesian.
   */
  private boolean isHeader(String[] cells, List<String> filled, boolean startsAFile) {
    long named = filled.stream().filter(anyCase::contains).count();
    if (named < (startsAFile ? 1 : 2) || 2 * named <= filled.size()) {
      return false;
    }
    for (int i = 0; i < Math.max(cells.length, names.size()); i++) {
      if (!(i < cells.length ? FieldOption.trim(cells[i]) : "")
          .equalsIgnoreCase(i < names.size() ? names.get(i) : "")) {
        throw fault(
            i,
            "The row looks like another header, with other columns. Import its table as a file of its own.");
      }
    }
    summary.noteOnce("The header stands again further down, and was left out there.");
    return true;
  }

  private void checkLength(String[] cells) {
    for (int i = 0; i < cells.length; i++) {
      boolean isNameless =
          (i >= names.size() || names.get(i).isEmpty()) && !FieldOption.trim(cells[i]).isEmpty();
      if (isNameless
          && i == 0
          && ROW_NUMBER.matcher(cells[0]).matches()) { // pandas and R write unnamed row numbers
        summary.noteOnce("The first column has no name. Its row numbers were left out.");
      } else if (isNameless) {
        throw fault(
            i,
            (i < names.size() ? "The header" : "The row has too many cells: the header")
                + " has no name for %s. Name the column, or put a cell that holds the delimiter in quotes."
                    .formatted(SafeText.quoted(cells[i])));
      }
    }
    if (cells.length < names.size()
        && names.stream().skip(cells.length).anyMatch(name -> !name.isEmpty())) {
      if (cells.length == 1 && names.size() > 2) {
        throw fault(
            0,
            "%s stands alone on its line. If it is a note, remove it. If it is a record, add its empty cells."
                .formatted(SafeText.quoted(cells[0])));
      }
      summary.shortRow(rows.line());
    }
  }

  private void noteIfFooter(String first, int filled) {
    // A row looks like a note if only its first cell is filled, and that cell contains a space
    // although the first cells of earlier records do not.
    boolean hasSpace = first.indexOf(' ') >= 0;
    boolean isNote = filled == 1 && anyCase.size() > 1 && hasSpace && !firstCellsHaveSpaces;
    if (!hasRecords || !(isNote || TOTAL.matcher(first).matches())) {
      footer = null;
      hasRecords = true;
      firstCellsHaveSpaces |= hasSpace;
    } else if (footer == null) {
      footer =
          fault(
              0,
              "%s looks like a total or a note below the table. Remove it or, if it is a record, move it up."
                  .formatted(SafeText.quoted(first)));
    }
  }
}
