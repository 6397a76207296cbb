package dev.stagebatch.server.records;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.json.JsonOut;
import dev.stagebatch.internal.json.JsonText;
import dev.stagebatch.internal.text.Texts;
import dev.stagebatch.server.files.BadFileException;
import dev.stagebatch.server.files.OperationSource;
import java.io.IOException;
import java.io.Reader;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Makes a resource of each row of a table, with a field for each named column. */
final class CsvRecords implements OperationSource {
  private static final Pattern TOTAL =
      Pattern.compile("(?i)((grand |sub-?)?totals?|totale|sum|summe|gesamt|totaal):?");

  private final Mapping mapping;
  private final CsvHeader header;
  private final CsvRows rows;
  private final Remarks remarks;
  private final List<String> names;
  private final List<Column> columns = new ArrayList<>();
  private final List<Column> named = new ArrayList<>();
  private final Map<Wish, Column> wished = new HashMap<>();

  /** What to throw if the latest record turns out to be the last. */
  private @Nullable Supplier<BadFileException> ifLast;

  private static final class Column {
    final int place;
    final String name;
    @Nullable Wish conversion;
    boolean isId;
    boolean hasNumbers;
    boolean hasOtherText;

    /** Its cell in the latest row: as JSON if it is converted, and empty for null. */
    String text = "";

    Column(int place, String name) {
      this.place = place;
      this.name = name;
    }
  }

  CsvRecords(Reader text, CsvHeader header, Mapping mapping, Remarks remarks) throws IOException {
    this.mapping = mapping;
    this.header = header;
    this.remarks = remarks;
    this.rows = new CsvRows(text, header);
    this.names = Stream.of(requireNonNull(rows.next())).map(Wish::tidy).toList();
    names.forEach(this::addColumn);
    mapping.wishes().forEach(this::bind);
    if (header.titled()) {
      remarks.once("The header is line " + header.line() + ". What is above it was left out.");
    }
  }

  @Override
  public @Nullable Op next() {
    for (String[] cells = rows.next(); cells != null; cells = rows.next()) {
      if (isRecord(cells)) {
        checkLength(cells);
        noteIfTotal(cells);
        return write(cells);
      }
    }
    if (ifLast != null) {
      throw ifLast.get();
    }
    columns.stream()
        .filter(column -> column.hasNumbers && !column.hasOtherText)
        .forEach(column -> remarks.looksLikeNumbers(mapping.type(), column.name));
    return null;
  }

  @Override
  public int line() {
    return rows.line();
  }

  private void addColumn(String name) {
    Column column = new Column(columns.size(), name);
    if (!name.isEmpty() && names.indexOf(name) < column.place) {
      throw fault(
          column.place,
          "Column %s has that name too. Rename one of them.".formatted(names.indexOf(name) + 1));
    }
    columns.add(column);
    if (!name.isEmpty()) {
      named.add(column);
    }
  }

  private void bind(Wish wish) {
    int place = wish.placeIn(names);
    if (place < 0 && wish.type != null) {
      throw new BadFileException(
          "line %s: No column is called as in %s. There are %s."
              .formatted(line(), wish, Wish.list(names)));
    } else if (place < 0) {
      return;
    }
    Column column = columns.get(place);
    wished.put(wish, column);
    if (wish.role == Wish.Role.KEY || wish.role == Wish.Role.REF) {
      column.isId = true;
    } else if (column.conversion != null && column.conversion.role != wish.role) {
      throw fault(place, "Both %s and %s name it. Keep one.".formatted(column.conversion, wish));
    } else {
      column.conversion = wish;
    }
  }

  private boolean isRecord(String[] cells) {
    boolean isEmpty = true;
    boolean isHeader = cells.length == names.size() && cells.length > 1;
    for (int i = 0; i < cells.length && (isEmpty || isHeader); i++) {
      // The mark at the start of a joined file hides the quotes of its first cell.
      String cell =
          Wish.tidy(cells[i].startsWith("\uFEFF") ? cells[i].replace("\"", "") : cells[i]);
      isEmpty &= cell.isEmpty();
      isHeader = isHeader && cell.equals(names.get(i));
    }
    if (isHeader) {
      remarks.once("The header stands again further down, and was left out there.");
    }
    return !isEmpty && !isHeader;
  }

  private void checkLength(String[] cells) {
    for (int i = 0; i < cells.length; i++) {
      if ((i >= names.size() || names.get(i).isEmpty()) && !Wish.tidy(cells[i]).isEmpty()) {
        throw fault(
            i,
            "The row has too many cells: the header has no name for %s. Name the column, or put a cell that holds the delimiter in quotes."
                .formatted(Texts.quoted(cells[i])));
      }
    }
    if (cells.length < names.size()
        && names.stream().skip(cells.length).anyMatch(name -> !name.isEmpty())) {
      if (cells.length == 1 && names.size() > 2) {
        throw fault(
            0,
            "%s stands alone on its line. If it is a note, remove it. If it is a record, add its empty cells."
                .formatted(Texts.quoted(cells[0])));
      }
      remarks.shortRow(line());
    }
  }

  /** A spreadsheet's row of totals has a label, and gaps where nothing adds up. */
  private void noteIfTotal(String[] cells) {
    int line = line();
    boolean mayBeTotal =
        TOTAL.matcher(Wish.tidy(cells[0])).matches()
            && Stream.of(cells).limit(names.size()).anyMatch(String::isBlank);
    ifLast =
        !mayBeTotal
            ? null
            : () ->
                new BadFileException(
                    "line %s, column 1: The last row, %s, looks like a row of totals. Remove it or, if it is a record, move it up."
                        .formatted(line, Texts.quoted(cells[0])));
  }

  private Op write(String[] cells) {
    for (Column column : named) {
      read(column, column.place < cells.length ? cells[column.place] : "");
    }
    try {
      JsonText value = JsonText.of(new String(JsonOut.bytes(this::writeValue), UTF_8));
      return mapping.write(
          value,
          wish -> {
            Column column = wished.get(wish);
            return column == null || column.text.isBlank() ? List.of() : List.of(column.text);
          });
    } catch (IllegalArgumentException e) {
      throw new BadFileException("line " + line() + ": " + e.getMessage(), e);
    }
  }

  private void read(Column column, String cell) {
    String delimiter = header.format().getDelimiterString();
    if (cell.equals("\\N") && delimiter.equals("\t")) {
      throw fault(
          column.place,
          "\\N is null in the text format of PostgreSQL and MySQL, whose escapes are not read. Save the table as CSV: COPY ... WITH (FORMAT csv, HEADER).");
    } else if (column.conversion == null) {
      column.text = cell;
      if (!cell.isEmpty() && !column.isId && !column.hasOtherText) {
        column.hasNumbers = true;
        column.hasOtherText = !Cells.looksLikeANumber(cell);
      }
      return;
    }
    try {
      String json = mapping.convert(column.conversion, cell);
      column.text = json.equals("null") ? "" : json;
    } catch (IllegalArgumentException e) {
      throw fault(column.place, String.valueOf(e.getMessage()));
    }
    if (delimiter.equals(";") && !mapping.decimalComma() && Cells.mayBeGrouped(cell)) {
      remarks.once(
          "The point in numbers like 1.234 in column %s was read as the decimal mark. If it groups thousands, import again with --decimal-comma."
              .formatted(Texts.quoted(column.name)));
    }
  }

  private void writeValue(JsonOut out) {
    out.begin();
    for (Column column : named) {
      if (column.text.isEmpty() || column.conversion != null) {
        out.raw(column.name, column.text.isEmpty() ? "null" : column.text);
      } else {
        out.string(column.name, column.text);
      }
    }
    out.end();
  }

  private BadFileException fault(int place, String why) {
    String name =
        place < names.size() && !names.get(place).isEmpty()
            ? " (" + Texts.quoted(names.get(place)) + ")"
            : "";
    return new BadFileException("line %s, column %s%s: %s".formatted(line(), place + 1, name, why));
  }
}
