package dev.stagebatch.server.cli;

import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.internal.resource.TypeCounts;
import dev.stagebatch.server.cli.terminal.ExitCodes;
import dev.stagebatch.server.cli.terminal.ProcessContext;
import dev.stagebatch.server.cli.terminal.TextTable;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Implements {@code stagebatch stores}, which lists the stores and their resource counts. */
@Command(
    name = "stores",
    description = "Lists each store that the token may read, with its version and its types.",
    footer = {"%nExample: stagebatch stores --url http://127.0.0.1:7070", RemoteStoreCommand.TOKEN})
final class StoresCommand extends RemoteStoreCommand {
  @Option(names = "--json", description = JSON)
  private boolean json;

  StoresCommand(ProcessContext process) {
    super(process);
  }

  @Override
  int run(StoreClient client) {
    List<String> names = byName(client.store().admin()::stores, name -> name).toList();
    if (names.isEmpty()) {
      return say(ExitCodes.DONE, "No store that you may read holds anything.");
    }
    TextTable table = new TextTable("STORE", "VERSION", "TYPE", "RESOURCES");
    for (String name : names) {
      TypeCounts types = count(name);
      String version = Long.toString(types.version());
      if (json) {
        process.printJson(out -> types.writeMembers(out.begin().string("store", name)).end());
      } else if (types.counts().isEmpty()) {
        table.add(name, version, "-", "0");
      } else {
        types
            .counts()
            .forEach((type, count) -> table.add(name, version, type, Long.toString(count)));
      }
    }
    process.print(json ? "" : table.drain());
    return ExitCodes.DONE;
  }

  private TypeCounts count(String name) {
    try (StoreClient client = options.connect(process, name)) {
      TypeCounts first = client.store().admin().types("");
      Map<String, Long> counts = new LinkedHashMap<>();
      byName(
              after ->
                  List.copyOf(
                      (after.isEmpty() ? first : client.store().admin().types(after))
                          .counts()
                          .entrySet()),
              Map.Entry::getKey)
          .forEach(type -> counts.put(type.getKey(), type.getValue()));
      return new TypeCounts(first.version(), counts);
    }
  }
}
