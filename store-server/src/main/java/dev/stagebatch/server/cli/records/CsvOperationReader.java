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

  private static final class Column {
    final int index;
    final String name;
    @Nullable FieldOption conversion;
    boolean isId;
    boolean hasNumbers;
    boolean hasOtherText;

    /** The current row's cell: JSON if --number or --boolean applies, and empty for null. */
    String text = "";

    Column(int index, String name) {
      this.index = index;
      this.name = name;
    }
  }

  CsvOperationReader(Reader text, CsvHeader header, RecordMapping mapping, ImportSummary summary)
      throws IOException {
    this.mapping = mapping;
    this.header = header;
    this.summary = summary;
    this.rows = new CsvRowReader(text, header);
    this.records = new CsvNonRecordFilter(rows, header.format().getDelimiterString(), summary);
    this.names = records.names();
    names.forEach(this::addColumn);
    mapping.fieldOptions().forEach(this::bind);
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
    columns.stream()
        .filter(column -> column.hasNumbers && !column.hasOtherText)
        .forEach(column -> summary.looksLikeNumbers(mapping.type(), column.name));
    return null;
  }

  @Override
  public int line() {
    return rows.line();
  }

  private void addColumn(String name) {
    Column column = new Column(columns.size(), name);
    if (!name.isEmpty() && names.indexOf(name) < column.index) {
      throw records.fault(
          column.index,
          "Column %s has that name too. Rename one of them.".formatted(names.indexOf(name) + 1));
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
      option.noteMissing(mapping.type(), summary.file(), names);
      return;
    }
    option.noteUse(mapping.type());
    Column column = columns.get(index);
    columnsByOption.put(option, column);
    if (option.role == FieldOption.Role.KEY || option.role == FieldOption.Role.REF) {
      column.isId = true;
    } else if (column.conversion != null && column.conversion.role != option.role) {
      throw records.fault(
          index, "Both %s and %s name it. Keep one.".formatted(column.conversion, option));
    } else {
      column.conversion = option;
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
            return column == null || column.text.isBlank()
                ? List.of()
                : List.of(column.conversion == null ? column.text : CellParser.asId(column.text));
          });
    } catch (IllegalArgumentException e) {
      throw new BadFileException("line " + line() + ": " + e.getMessage(), e);
    }
  }

  private void read(Column column, String cell) {
    String delimiter = header.format().getDelimiterString();
    if (cell.equals("\\N") && hasTabs()) {
      throw records.fault(
          column.index,
          "\\N is null in the text format of PostgreSQL and MySQL, whose escapes are not read. Save the table as CSV: COPY ... WITH (FORMAT csv, HEADER).");
    } else if (column.conversion == null) {
      column.text = cell;
      if (cell.indexOf('\\') >= 0 && hasTabs() && ESCAPE.matcher(cell).find()) {
        summary.noteOnce(
            "Backslashes were kept as they are. If they are escapes, as in PostgreSQL's text format, save the table as CSV.");
      }
      if (!cell.isEmpty() && !column.isId && !column.hasOtherText) {
        column.hasNumbers = true;
        column.hasOtherText = !CellParser.looksLikeANumber(cell);
      }
      return;
    }
    try {
      String json = mapping.convert(column.conversion, cell);
      column.text = json.equals("null") ? "" : json;
    } catch (IllegalArgumentException e) {
      throw records.fault(column.index, String.valueOf(e.getMessage()));
    }
    if (delimiter.equals(";") && !mapping.decimalComma() && CellParser.mayBeGrouped(cell)) {
      summary.noteOnce(
          "The point in numbers like 1.234 in column %s was read as the decimal mark. If it groups thousands, import again with --decimal-comma."
              .formatted(SafeText.quoted(column.name)));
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

  private boolean hasTabs() {
    return header.format().getDelimiterString().equals("\t");
  }
}
