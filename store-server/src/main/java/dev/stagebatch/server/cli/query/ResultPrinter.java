package dev.stagebatch.server.cli.query;

import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.resource.ResourceKeys;
import dev.stagebatch.internal.resource.StoredResource;
import dev.stagebatch.server.cli.terminal.ProcessContext;
import dev.stagebatch.server.cli.terminal.TextTable;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Prints a query's results as a table, as JSON Lines or as CSV. */
public final class ResultPrinter {
  private static final int CELL_WIDTH = 40;

  private final ProcessContext process;

  /** The columns of {@code --fields}. If there are none, every member is printed. */
  private final List<ResultColumn> chosen;

  private final Set<String> neverFilled;
  private boolean hasPrinted;

  public ResultPrinter(ProcessContext process, List<String> fields) {
    this.process = process;
    this.chosen = fields.stream().distinct().map(ResultColumn::at).toList();
    this.neverFilled = new LinkedHashSet<>(fields);
  }

  public void printTable(List<StoredResource> results) {
    if (results.isEmpty()) {
      return;
    }
    List<ResultColumn> columns = columnsOf(results::stream);
    TextTable table =
        new TextTable(columns.stream().map(ResultColumn::name).toArray(String[]::new));
    forEachRow(
        results.stream(),
        (resource, row) ->
            table.add(columns.stream().map(column -> cellOf(column, row)).toArray(String[]::new)));
    process.print(table.drain());
  }

  /** Returns whether there was any result. */
  public boolean printJson(Stream<StoredResource> results) {
    forEachRow(
        results,
        (resource, row) ->
            process.printJson(
                out -> {
                  ResourceKeys.writeMembers(out.begin(), resource.key())
                      .number("version", resource.version());
                  if (chosen.isEmpty()) {
                    out.raw("value", resource.json());
                  } else {
                    out.name("value").begin();
                    chosen.forEach(column -> out.raw(column.name(), column.json().apply(row)));
                    out.end();
                  }
                  out.end();
                }));
    return hasPrinted;
  }

  /**
   * Returns whether there was any result. Unless the fields are chosen, the results are read twice,
   * because the header must name the members of all of them.
   */
  public boolean printCsv(Supplier<Stream<StoredResource>> results) {
    SpreadsheetCsv csv = new SpreadsheetCsv(columnsOf(results));
    process.print(csv.header());
    forEachRow(results.get(), (resource, row) -> process.print(csv.row(row)));
    csv.warning().ifPresent(process.err()::println);
    return hasPrinted;
  }

  private List<ResultColumn> columnsOf(Supplier<Stream<StoredResource>> results) {
    return chosen.isEmpty() ? ResultColumn.of(results.get().map(ResultColumn.Row::of)) : chosen;
  }

  private void forEachRow(
      Stream<StoredResource> results, BiConsumer<StoredResource, ResultColumn.Row> print) {
    results.forEachOrdered(
        resource -> {
          ResultColumn.Row row = ResultColumn.Row.of(resource);
          neverFilled.removeIf(name -> !ResultColumn.at(name).json().apply(row).equals("null"));
          print.accept(resource, row);
          hasPrinted = true;
        });
    if (hasPrinted && !neverFilled.isEmpty()) {
      process
          .err()
          .println(
              "No result has a value in "
                  + SafeText.printable(SafeText.abbreviatedList(neverFilled))
                  + ".");
    }
  }

  /** Shortens long text, but not an id or a chosen field, which the user may want to copy. */
  private String cellOf(ResultColumn column, ResultColumn.Row row) {
    String text = ResultColumn.textOf(column.json().apply(row));
    boolean isWhole = !chosen.isEmpty() || text.equals(row.id());
    return isWhole || text.codePointCount(0, text.length()) <= CELL_WIDTH
        ? text
        : text.substring(0, text.offsetByCodePoints(0, CELL_WIDTH - 1)) + "…";
  }
}
