package dev.stagebatch.server.cli;

import dev.stagebatch.Effect;
import dev.stagebatch.OutcomeUnknownException;
import dev.stagebatch.internal.batch.BatchIds;
import dev.stagebatch.internal.batch.Outcome;
import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.protocol.BatchPoller;
import dev.stagebatch.server.cli.terminal.ExitCodes;
import dev.stagebatch.server.cli.terminal.OutcomeMessages;
import dev.stagebatch.server.cli.terminal.ProcessContext;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** Implements {@code stagebatch drop}, which erases a store. */
@Command(
    name = "drop",
    description =
        "Erases a store's resources, history and indexes, and discards its unfinished batches. This cannot be undone.",
    sortOptions = false,
    footer = {
      "%nExample: stagebatch drop --store trial --yes",
      "--store must be on the command line.",
      RemoteStoreCommand.TOKEN + " It needs admin access."
    })
@SuppressWarnings("NullAway.Init") // picocli fills the field
final class DropCommand extends RemoteStoreCommand {
  @Spec CommandSpec spec;

  @Option(names = "--yes", description = "Confirms that you want to erase the store.")
  private boolean yes;

  DropCommand(ProcessContext process) {
    super(process);
  }

  @Override
  int run(StoreClient client) {
    if (!spec.commandLine().getParseResult().hasMatchedOption("--store")) {
      return say(
          ExitCodes.BAD_USAGE_OR_FILE,
          "Name the store to erase with --store. Here it has no default, and STAGEBATCH_STORE does not count.");
    } else if (!yes) {
      return say(
          ExitCodes.BAD_USAGE_OR_FILE,
          "This would erase the store %s for good. To do that, add --yes."
              .formatted(options.store()));
    }
    try {
      Outcome.Applied dropped =
          BatchPoller.await(client.store(), client.store().admin().drop(BatchIds.generate()))
              .applied();
      long resources = dropped.counts().getOrDefault(Effect.DELETED, 0L);
      return report(
          "Dropped the store %s, with %s. That is its version %s.%s"
              .formatted(
                  options.store(),
                  SafeText.count(resources, "resource"),
                  dropped.version(),
                  resources == 0 ? " If it should have had some, check --store." : ""));
    } catch (OutcomeUnknownException e) {
      return say(
          ExitCodes.NO_ANSWER,
          OutcomeMessages.unknown(
              e,
              "The drop may yet happen. To settle it: stagebatch batches --store %s --discard %s"
                  .formatted(options.store(), e.batchId())));
    }
  }
}
