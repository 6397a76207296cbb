package dev.stagebatch.server.cli.records;

import dev.stagebatch.server.cli.files.BadFileException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;

/**
 * The position and format of a CSV table's header. Nothing is guessed from the data rows: the
 * header is the first line that has the columns named by {@code --key}.
 *
 * @param offset the character offset at which the header starts
 * @param line the header's 1-based line number
 * @param hasTitle whether there is text above the header
 */
record CsvHeader(int offset, int line, CSVFormat format, List<String> cells, boolean hasTitle) {
  static final int SEARCHED_CHARS = 1 << 16;

  private static final int LINES = 100;
  private static final Pattern LINE =
      Pattern.compile("(?<![^\\r\\n])\\uFEFF*+(?<text>[^\\r\\n]*+)(?:\\r\\n?|\\n|$)");
  private static final Pattern SEPARATOR = Pattern.compile("(?i)\"?sep=([^\"])\"?[,;\\s]*");

  /** Parses each of the first lines with each delimiter, and returns the results in line order. */
  static List<CsvHeader> candidates(String head) {
    List<CsvHeader> all = new ArrayList<>();
    String delimiters = ",;\t";
    boolean hasTitle = false;
    Matcher lines = LINE.matcher(head);
    for (int line = 1; line <= LINES && lines.find(); line++) {
      Matcher separator = SEPARATOR.matcher(lines.group("text"));
      if (!hasTitle && separator.matches()) {
        delimiters = separator.group(1);
      } else if (!FieldOption.trim(lines.group("text").replaceAll("[,;\"]", "")).isEmpty()) {
        for (int i = 0; i < delimiters.length(); i++) {
          read(head, lines.start("text"), line, delimiters.charAt(i), hasTitle).ifPresent(all::add);
        }
        hasTitle = true;
      }
    }
    return all;
  }

  static CsvHeader find(String head, List<FieldOption> key) {
    List<CsvHeader> all = candidates(head);
    if (key.isEmpty()) {
      return firstLineOf(all);
    }
    List<CsvHeader> fitting =
        all.stream()
            .filter(
                each ->
                    key.stream().allMatch(option -> each.cells.stream().anyMatch(option::matches)))
            .toList();
    if (fitting.isEmpty()) {
      throw new BadFileException(
          "no header has the %s that %s names. %s Mend the option, or add a header. Cells are parted by commas, semicolons or tabs, or by what a first line like sep=| names."
              .formatted(
                  key.size() == 1 ? "column" : "columns",
                  key.get(0),
                  widest(all)
                          .map(
                              each ->
                                  "Line %s has %s."
                                      .formatted(each.line, FieldOption.list(each.cells)))
                          .orElse("No line can be read as one.")
                      + (head.contains("\uFFFD")
                          ? " Its text is not valid UTF-8: name its encoding, as in --encoding windows-1252."
                          : "")));
    }
    // A title above the table may also match --key. So prefer a line with several cells, and prefer
    // a wider line further down if that line follows an empty one.
    int first =
        fitting.stream().filter(each -> each.width() > 1).findFirst().orElse(fitting.get(0)).line;
    CsvHeader header =
        widest(
                fitting.stream()
                    .filter(
                        each ->
                            each.line == first
                                || (each.line > first
                                    && all.stream()
                                        .noneMatch(above -> above.line == each.line - 1)))
                    .toList())
            .orElseThrow();
    int line = header.line;
    for (CsvHeader above : all) {
      if (above.line < line
          && above.width() >= Math.max(3, header.width())
          && above.format.equals(header.format)) {
        throw new BadFileException(
            "line %s has the key's column, but line %s looks like a header too: %s. Mend --key, or remove the lines above the header."
                .formatted(line, above.line, FieldOption.list(above.cells)));
      }
    }
    return header;
  }

  /**
   * Without a key, nothing shows where the header is. So it must come first, and leave no doubt.
   */
  private static CsvHeader firstLineOf(List<CsvHeader> all) {
    if (all.isEmpty()) {
      throw new BadFileException("no line can be read as a header.");
    }
    int line = all.get(0).line;
    List<CsvHeader> split =
        all.stream().filter(each -> each.line == line && each.cells.size() > 1).toList();
    CsvHeader header = split.isEmpty() ? all.get(0) : split.get(split.size() - 1);
    if (split.size() > 1 && !header.format.getDelimiterString().equals("\t")) {
      throw new BadFileException(
          "line %s has both commas and semicolons. Name the one that parts its cells in a line above it, such as sep=;"
              .formatted(line));
    } else if (header.width() == 1 && widest(all).orElseThrow().width() > 1) {
      throw new BadFileException(
          "line %s or line %s may be the header, and no --key tells which. Remove what is above the header, or put the cells of a single column in quotes."
              .formatted(line, widest(all).orElseThrow().line));
    } else if (CellParser.looksLikeANumber(header.cells.get(0))) {
      throw new BadFileException("line " + line + " looks like a record. Add a header above it.");
    }
    return header;
  }

  /** Returns the header with the most non-empty cells, or the first such header in a tie. */
  static Optional<CsvHeader> widest(List<CsvHeader> headers) {
    return headers.stream().reduce((first, later) -> later.width() > first.width() ? later : first);
  }

  private long width() {
    return cells.stream().filter(cell -> !FieldOption.trim(cell).isEmpty()).count();
  }

  /** Parses a line as a header. If it looks like "id, name", all cells are trimmed of spaces. */
  private static Optional<CsvHeader> read(
      String head, int offset, int line, char delimiter, boolean hasTitle) {
    CSVFormat exact = CSVFormat.RFC4180.builder().setDelimiter(delimiter).get();
    List<String> cells = firstRow(head, offset, exact);
    boolean isSpaced =
        cells.size() > 1 && cells.stream().skip(1).allMatch(cell -> cell.startsWith(" "));
    CSVFormat format = isSpaced ? exact.builder().setIgnoreSurroundingSpaces(true).get() : exact;
    return Optional.of(
            new CsvHeader(
                offset, line, format, isSpaced ? firstRow(head, offset, format) : cells, hasTitle))
        .filter(header -> !header.cells.isEmpty());
  }

  private static List<String> firstRow(String head, int offset, CSVFormat format) {
    try (CSVParser parser = CSVParser.parse(head.substring(offset), format)) {
      return parser.stream().findFirst().map(CSVRecord::toList).orElse(List.of());
    } catch (IOException | UncheckedIOException notWithThisDelimiter) {
      return List.of();
    }
  }
}
