package dev.stagebatch.server.cli;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.internal.client.StoreHistory;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.feed.ChangeEntry;
import dev.stagebatch.internal.feed.ChangePage;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.internal.resource.ResourceWithReferences;
import dev.stagebatch.server.cli.remote.ResourceParameters;
import dev.stagebatch.server.cli.terminal.ExitCodes;
import dev.stagebatch.server.cli.terminal.ProcessContext;
import dev.stagebatch.server.cli.terminal.TextTable;
import java.util.Iterator;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Implements {@code stagebatch get}, which shows one resource or its history. */
@Command(
    name = "get",
    description = "Shows a resource: its value, version, references and referrers.",
    sortOptions = false,
    footer = {"%nExample: stagebatch get order o-1 --history", RemoteStoreCommand.TOKEN})
final class GetCommand extends RemoteStoreCommand {
  @Mixin private ResourceParameters resource = new ResourceParameters();

  @Option(
      names = "--history",
      description = "Lists the resource's changes in the history, newest first.")
  private boolean history;

  @Option(names = "--json", description = JSON)
  private boolean json;

  GetCommand(ProcessContext process) {
    super(process);
  }

  @Override
  int run(StoreClient client) {
    ResourceKey key = resource.key();
    if (history) {
      return showChanges(client.store(), key);
    }
    ResourceWithReferences details = client.store().admin().describe(key);
    if (details.json() == null) {
      return sayAbsent(key);
    } else if (json) {
      process.printJson(details::write);
    } else {
      process.print(tableOf(details, details.json()));
    }
    return ExitCodes.DONE;
  }

  private int showChanges(Store store, ResourceKey key) {
    TextTable table = new TextTable("VERSION", "EFFECT ", "VALUE");
    long shown = 0;
    for (Iterator<ChangeEntry> all =
            StoreHistory.resourceHistory(store, key, ChangePage::changes).iterator();
        all.hasNext();
        shown++) {
      ChangeEntry change = all.next();
      if (json) {
        process.printJson(out -> ChangeEntry.write(out, change));
      } else {
        table.add(
            Long.toString(change.version()),
            change.effect().name(),
            change.after() == null ? "-" : change.after());
        process.print(table.drain()); // columns stay aligned: the first version number is longest
      }
    }
    if (shown > 0) {
      return ExitCodes.DONE;
    }
    ResourceWithReferences details = store.admin().describe(key);
    return details.json() == null
        ? sayAbsent(key)
        : say(
            ExitCodes.DONE,
            "No change of %s is kept. Its last was version %s.".formatted(key, details.version()));
  }

  private static String tableOf(ResourceWithReferences details, String value) {
    TextTable table = new TextTable("resource", details.key().toString());
    table.add("version", Long.toString(details.version()));
    table.add("value", value);
    details.refs().forEach(target -> table.add("refers to", target.toString()));
    details.referrers().forEach(source -> table.add("referred to by", source.toString()));
    if (details.referrerCount() > details.referrers().size()) {
      table.add("referred to by", SafeText.count(details.referrerCount(), "resource") + " in all");
    }
    return table.drain();
  }
}
