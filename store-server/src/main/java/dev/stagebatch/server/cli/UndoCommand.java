package dev.stagebatch.server.cli;

import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.internal.client.UndoOperations;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.protocol.RequestSizeLimit;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.server.cli.terminal.OutcomeMessages;
import dev.stagebatch.server.cli.terminal.ProcessContext;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** Implements {@code stagebatch undo}, which reverts a batch by applying a new one. */
@Command(
    name = "undo",
    description =
        "Reverts a batch with one new batch. Fails if any of its resources has changed since.",
    sortOptions = false,
    footer = {"%nExample: stagebatch undo import-2026-03 --dry-run", RemoteStoreCommand.TOKEN})
final class UndoCommand extends BatchApplyingCommand {

  @Parameters(paramLabel = "BATCH_ID", description = "The batch's id, as import and log print it.")
  private String batchId = "";

  UndoCommand(ProcessContext process, RequestSizeLimit requestSize) {
    super(process, requestSize);
  }

  @Override
  int run(StoreClient client) {
    Store store = client.store();
    return apply(
        store,
        "undo",
        upload -> UndoOperations.of(store, batchId).forEach(upload),
        status ->
            "%s batch %s with %s: %s."
                .formatted(
                    dryRun ? "Would undo" : "Undid",
                    batchId,
                    SafeText.count(status.fingerprint().count(), "operation"),
                    OutcomeMessages.effects(status.applied())),
        "Later batches stand in the way. Undo takes back only what nobody has touched since. To take back those too, use restore.");
  }
}
