package dev.stagebatch.server.cli;

import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.query.QueryExplanation;
import dev.stagebatch.internal.query.QuerySpec;
import dev.stagebatch.internal.resource.StoredResource;
import dev.stagebatch.server.cli.query.FieldKinds;
import dev.stagebatch.server.cli.query.ResultPrinter;
import dev.stagebatch.server.cli.query.WhereClause;
import dev.stagebatch.server.cli.remote.PointInHistory;
import dev.stagebatch.server.cli.remote.StoreAtVersion;
import dev.stagebatch.server.cli.terminal.ExitCodes;
import dev.stagebatch.server.cli.terminal.ProcessContext;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Implements {@code stagebatch query}, which lists, counts or explains a type's resources. */
@Command(
    name = "query",
    description = "Lists or counts the resources of one type.",
    sortOptions = false,
    footer = {
      "%nExample: stagebatch query order --where 'total >= 20' --order total:desc",
      PointInHistory.HELP,
      RemoteStoreCommand.TOKEN
    })
final class QueryCommand extends RemoteStoreCommand {
  private static final int ROWS_IN_A_TABLE = 50;

  @Parameters(paramLabel = "TYPE", description = "The resources' type.")
  private String type = "";

  @Option(
      names = "--where",
      paramLabel = "'FIELD OP VALUE'",
      description = "OP is one of = != < <= > >=. If you give several, all must hold.")
  private List<WhereClause> conditions = new ArrayList<>();

  @Option(
      names = "--order",
      paramLabel = "FIELD[:desc]",
      description = "Sorts by this field. You can give it several times.")
  private List<String> orders = new ArrayList<>();

  @Option(
      names = "--limit",
      paramLabel = "N",
      description = "Default: 50 in a table, and otherwise all.")
  private @Nullable Long limit;

  @Option(
      names = "--fields",
      paramLabel = "FIELD",
      split = ",",
      description = "Prints only these fields.")
  private List<String> fields = new ArrayList<>();

  @Option(names = "--at", paramLabel = "WHEN", description = "Queries the store as it was then.")
  private @Nullable PointInHistory at;

  @Option(names = "--count", description = "Prints only the number of results.")
  private boolean count;

  @Option(names = "--explain", description = "Prints which index is used, and what it costs.")
  private boolean explain;

  @Option(names = "--json", description = JSON)
  private boolean json;

  @Option(names = "--csv", description = "Prints CSV for a spreadsheet.")
  private boolean csv;

  QueryCommand(ProcessContext process) {
    super(process);
  }

  @Override
  int run(StoreClient client) {
    if ((count && explain) || (json && csv)) {
      throw new IllegalArgumentException(
          "Give either " + (json && csv ? "--json or --csv." : "--count or --explain."));
    } else if (limit != null && limit < 1) {
      throw new IllegalArgumentException("--limit must be 1 or more.");
    }
    StoreAtVersion store = StoreAtVersion.of(client, at);
    QuerySpec spec = specIn(store);
    long most = limit == null ? Long.MAX_VALUE : limit;
    if (count) {
      printCount(store.count(spec, most));
    } else if (explain) {
      printExplanation(store.explain(spec, most));
    } else if (!printResults(wanted -> store.query(spec, wanted), most)) {
      process
          .err()
          .println(
              store.count(QuerySpec.of(type), 1) == 0
                  ? "The store %s has no resource of the type %s%s."
                      .formatted(
                          options.store(), type, at == null ? "" : " at version " + store.version())
                  : "No " + type + " matches.");
    }
    return ExitCodes.DONE;
  }

  private QuerySpec specIn(StoreAtVersion store) {
    QuerySpec spec = QuerySpec.of(type);
    FieldKinds kinds = new FieldKinds(store, type, process.err()::println);
    for (WhereClause condition : conditions) {
      spec = spec.and(condition.toFilter(kinds));
    }
    return spec.withOrder(orders.stream().map(kinds::order).toList());
  }

  private void printCount(long matches) {
    process.print(json ? "{\"count\":" + matches + "}\n" : matches + "\n");
  }

  private void printExplanation(QueryExplanation explanation) {
    if (json) {
      process.printJson(explanation::write);
    } else {
      process.print(SafeText.printable(explanation.toString()) + "\n");
    }
  }

  /** Returns whether there was any result. */
  private boolean printResults(LongFunction<Stream<StoredResource>> results, long most) {
    ResultPrinter printer = new ResultPrinter(process, fields.stream().map(String::strip).toList());
    if (json) {
      return printer.printJson(results.apply(most));
    } else if (csv) {
      return printer.printCsv(() -> results.apply(most));
    }
    List<StoredResource> rows = results.apply(limit == null ? ROWS_IN_A_TABLE + 1 : most).toList();
    boolean hasMore = limit == null && rows.size() > ROWS_IN_A_TABLE;
    printer.printTable(hasMore ? rows.subList(0, ROWS_IN_A_TABLE) : rows);
    if (hasMore) {
      process.err().println("More results follow. Add --limit N, or get all with --json or --csv.");
    }
    return !rows.isEmpty();
  }
}
