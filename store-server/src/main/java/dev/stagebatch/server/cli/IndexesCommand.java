package dev.stagebatch.server.cli;

import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.field.FieldDefinition;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.internal.query.IndexStatus;
import dev.stagebatch.server.cli.terminal.ExitCodes;
import dev.stagebatch.server.cli.terminal.ProcessContext;
import dev.stagebatch.server.cli.terminal.TextTable;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Implements {@code stagebatch indexes}, which lists or drops indexes and unique keys. */
@Command(
    name = "indexes",
    description = "Lists a store's indexes and unique keys, or drops one.",
    sortOptions = false,
    footer = {
      "%nExample: stagebatch indexes --drop 'order(status,placedAt)'",
      RemoteStoreCommand.TOKEN + " Dropping needs admin access."
    })
final class IndexesCommand extends RemoteStoreCommand {

  @Option(
      names = "--drop",
      paramLabel = "NAME",
      description =
          "Drops every index and key of this name. If a client still declares it, the store builds it again.")
  private @Nullable String drop;

  @Option(names = "--json", description = JSON)
  private boolean json;

  IndexesCommand(ProcessContext process) {
    super(process);
  }

  @Override
  int run(StoreClient client) {
    return drop == null ? list(client.store().admin().indexes()) : drop(client.store(), drop);
  }

  private int drop(Store store, String name) {
    List<IndexStatus> dropped = store.admin().dropIndexes(name);
    if (dropped.isEmpty()) {
      process
          .err()
          .printf(
              "The store %s has no index %s. It has: %s.%n",
              options.store(),
              SafeText.quoted(name),
              Optional.of(
                      SafeText.abbreviatedList(
                          store.admin().indexes().stream().map(IndexStatus::definition).toList()))
                  .filter(names -> !names.isEmpty())
                  .orElse("none"));
      return ExitCodes.REJECTED;
    }
    for (IndexStatus each : dropped) {
      process
          .err()
          .printf(
              "Dropped the %s %s. It comes back if a client still declares it.%n",
              kindOf(each), each.definition());
    }
    return json ? list(dropped) : ExitCodes.DONE;
  }

  private int list(List<IndexStatus> indexes) {
    if (json) {
      indexes.forEach(each -> process.printJson(out -> IndexStatus.write(out, each)));
    } else if (indexes.isEmpty()) {
      process.err().println("The store " + options.store() + " has no indexes.");
    } else {
      TextTable table = new TextTable("NAME", "KIND", "FIELDS", "STATE");
      indexes.forEach(
          each -> table.add(each.definition().name(), kindOf(each), fieldsOf(each), stateOf(each)));
      process.print(
          table.drain()
              + indexes.stream().map(IndexesCommand::duplicatesOf).collect(Collectors.joining()));
    }
    return ExitCodes.DONE;
  }

  private static String kindOf(IndexStatus index) {
    return index.definition().role().toString();
  }

  private static String fieldsOf(IndexStatus index) {
    return SafeText.abbreviatedList(
        index.definition().fields().stream().map(FieldDefinition::kind).toList());
  }

  private static String stateOf(IndexStatus index) {
    return index.ready()
        ? index.state() + (index.duplicates().isEmpty() ? "" : ", with old duplicates")
        : String.format(
            Locale.ROOT, "%s: %,d of %,d", index.state(), index.indexed(), index.total());
  }

  private static String duplicatesOf(IndexStatus index) {
    return index.duplicates().isEmpty()
        ? ""
        : index.duplicates().stream()
            .map(ids -> "  " + SafeText.printable(String.join(", ", ids)) + "\n")
            .collect(
                Collectors.joining(
                    "",
                    "\nThe ids on each line share one value of " + index.definition() + ":\n",
                    index.moreDuplicates()
                        ? "  There are more. They show once these are mended.\n"
                        : ""));
  }
}
