package dev.stagebatch.server.cli.records;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.json.CompactJson;
import dev.stagebatch.internal.json.JsonOut;
import dev.stagebatch.server.cli.files.BadFileException;
import dev.stagebatch.server.cli.files.OperationSource;
import java.io.IOException;
import java.io.Reader;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Converts each CSV row to a write of one resource, with a field for each named column. */
final class CsvOperationReader implements OperationSource {
  private static final Pattern ESCAPE = Pattern.compile("\\\\[nt\\\\]");

  private final RecordMapping mapping;
  private final CsvHeader header;
  private final CsvRowReader rows;
  private final CsvNonRecordFilter records;
  private final ImportSummary summary;
  private final List<String> names;
  private final List<Column> columns = new ArrayList<>();
  private final List<Column> named = new ArrayList<>();
  private final Map<FieldOption, Column> columnsByOption = new HashMap<>();

  /** Whether any cell is a number like 19,90. That casts doubt on the point in 15.224. */
  private boolean hasDecimalComma;

  private static final class Column {
    final int index;
    final String storedName;
    final TextProfile profile;
    @Nullable FieldOption conversion;
    boolean isId;

    /** The error for the first number like 15.224, whose point may group thousands. */
    @Nullable BadFileException doubtfulPoint;

    /** Whether a number like 1.5 has shown that the point is the decimal mark here. */
    boolean hasClearPoint;

    /** The current row's cell: JSON if an option converts it, and empty for null. */
    String text = "";

    Column(int index, String storedName, TextProfile profile) {
      this.index = index;
      this.storedName = storedName;
      this.profile = profile;
    }

    String asId() {
      return conversion == null ? text : CellParser.asId(text.replace("\"", ""));
    }
  }

  CsvOperationReader(Reader text, CsvHeader header, RecordMapping mapping) throws IOException {
    this.mapping = mapping;
    this.header = header;
    this.summary = mapping.summary;
    this.rows = new CsvRowReader(text, header);
    this.records = new CsvNonRecordFilter(rows, header.format().getDelimiterString(), summary);
    this.names = records.names();
    names.forEach(this::addColumn);
    mapping.fieldOptions.forEach(this::bind);
    if (mapping.key.isEmpty()) {
      summary.noteOnce(
          "Line %s was taken as the header: %s.".formatted(header.line(), FieldOption.list(names)));
    }
    if (header.hasTitle()) {
      summary.noteOnce("The header is line " + header.line() + ". What is above it was left out.");
    }
  }

  @Override
  public @Nullable Op next() {
    String[] cells = records.next();
    if (cells != null) {
      return write(cells);
    } else if (hasTabs() && rows.hasQuotedCells()) {
      summary.noteOnce(
          "Quotes around a cell were taken off, as spreadsheets mean them. If they belong to the text, as from sqlite3 -tabs, save the table as CSV.");
    }
    named.forEach(this::checkDoubtfulPoint);
    return null;
  }

  @Override
  public int line() {
    return rows.line();
  }

  private void addColumn(String name) {
    String storedName = mapping.options.storedName(name);
    Column column = new Column(columns.size(), storedName, summary.hints.field(mapping.type, name));
    for (Column other : named) {
      if (other.storedName.equals(storedName)) {
        throw records.fault(
            column.index,
            "Column %s has that name too%s. Rename one of them."
                .formatted(
                    other.index + 1, name.equals(names.get(other.index)) ? "" : ", in camel case"));
      }
    }
    columns.add(column);
    if (!name.isEmpty()) {
      named.add(column);
    }
  }

  private void bind(FieldOption option) {
    int index = option.indexIn(names);
    if (index < 0 && option.type != null) {
      throw new BadFileException(
          "line %s: No column is called as in %s. There are %s."
              .formatted(line(), option, FieldOption.list(names)));
    } else if (index < 0) {
      option.noteMissing(mapping.type, summary.file(), names);
      return;
    }
    option.noteUse(mapping.type);
    Column column = columns.get(index);
    columnsByOption.put(option, column);
    if (!option.role.converts()) {
      column.isId = true;
      return;
    }
    try {
      column.conversion = RecordMapping.onlyConversion(column.conversion, option);
    } catch (IllegalArgumentException e) {
      throw records.fault(index, String.valueOf(e.getMessage()));
    }
  }

  private Op write(String[] cells) {
    for (Column column : named) {
      read(column, column.index < cells.length ? cells[column.index] : "");
    }
    try {
      CompactJson value = CompactJson.of(new String(JsonOut.bytes(this::writeValue), UTF_8));
      return mapping.write(
          value,
          option -> {
            Column column = columnsByOption.get(option);
            return column == null || column.text.isBlank() ? List.of() : List.of(column.asId());
          });
    } catch (IllegalArgumentException e) {
      throw new BadFileException("line " + line() + ": " + e.getMessage(), e);
    }
  }

  private void read(Column column, String cell) {
    if (mapping.options.meansNull(cell)) {
      column.text = "";
    } else if (cell.equals("\\N") && hasTabs()) {
      throw records.fault(
          column.index,
          "\\N is null in the text format of PostgreSQL and MySQL, whose escapes are not read. Save the table as CSV: COPY ... WITH (FORMAT csv, HEADER). If it has no other backslash, add --null '\\N' instead.");
    } else if (column.conversion == null) {
      readText(column, cell);
    } else {
      readConverted(column, column.conversion, cell);
    }
  }

  private void readText(Column column, String cell) {
    column.text = cell;
    if (cell.indexOf('\\') >= 0 && hasTabs() && ESCAPE.matcher(cell).find()) {
      summary.noteOnce(
          "Backslashes were kept as they are. If they are escapes, as in PostgreSQL's text format, save the table as CSV.");
    }
    if (column.isId) {
      column.profile.addId(cell);
    } else {
      column.profile.add(cell);
    }
    hasDecimalComma =
        hasDecimalComma || CellParser.needsDecimalComma(NumberField.withoutCurrency(cell));
  }

  private void readConverted(Column column, FieldOption conversion, String cell) {
    try {
      String json = mapping.convert(conversion, cell);
      column.text = json.equals("null") ? "" : json;
    } catch (IllegalArgumentException e) {
      throw records.fault(column.index, String.valueOf(e.getMessage()));
    }
    if (conversion.role != FieldOption.Role.NUMBER
        || mapping.options.decimalMark() != CellParser.DecimalMark.NOT_GIVEN
        || column.hasClearPoint
        || cell.indexOf('.') < 0) {
      return;
    }
    String number = NumberField.withoutCurrency(FieldOption.trim(cell));
    column.hasClearPoint = !CellParser.mayBeGrouped(number);
    if (!column.hasClearPoint && column.doubtfulPoint == null) {
      column.doubtfulPoint =
          records.fault(
              column.index,
              "%s may be %s or %s, since other cells have a decimal comma. Add --decimal-point for the first, or --decimal-comma for the second."
                  .formatted(SafeText.quoted(cell), number, number.replace(".", "")));
    }
  }

  /** Only the whole table can tell, because the cell that decides may be in its last row. */
  private void checkDoubtfulPoint(Column column) {
    String delimiter = header.format().getDelimiterString();
    if (column.doubtfulPoint == null || column.hasClearPoint) {
      return;
    } else if (hasDecimalComma && !delimiter.equals(",")) {
      throw column.doubtfulPoint;
    } else if (hasDecimalComma || delimiter.equals(";")) {
      summary.noteOnce(
          "The point in numbers like 1.234 in column %s was read as the decimal mark. If it groups thousands, import again with --decimal-comma."
              .formatted(SafeText.quoted(names.get(column.index))));
    }
  }

  private void writeValue(JsonOut out) {
    out.begin();
    for (Column column : named) {
      if (column.text.isEmpty() || column.conversion != null) {
        out.raw(column.storedName, column.text.isEmpty() ? "null" : column.text);
      } else {
        out.string(column.storedName, column.text);
      }
    }
    out.end();
  }

  private boolean hasTabs() {
    return header.format().getDelimiterString().equals("\t");
  }
}
