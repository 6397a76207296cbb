package dev.stagebatch.server.cli;

import dev.stagebatch.BatchState;
import dev.stagebatch.OutcomeUnknownException;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.server.cli.terminal.ExitCodes;
import dev.stagebatch.server.cli.terminal.OutcomeMessages;
import dev.stagebatch.server.cli.terminal.ProcessContext;
import dev.stagebatch.server.cli.terminal.TextTable;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Implements {@code stagebatch batches}, which lists unfinished batches or discards one. */
@Command(
    name = "batches",
    description = "Lists the batches that are staged or submitted, or discards one.",
    sortOptions = false,
    footer = {"%nExample: stagebatch batches --discard import-2026-03", RemoteStoreCommand.TOKEN})
final class BatchesCommand extends RemoteStoreCommand {
  @Option(
      names = "--discard",
      paramLabel = "BATCH_ID",
      description = "Discards this batch, unless it has already been applied.")
  private @Nullable String discard;

  @Option(names = "--json", description = JSON)
  private boolean json;

  BatchesCommand(ProcessContext process) {
    super(process);
  }

  @Override
  int run(StoreClient client) {
    return discard == null
        ? list(byName(client.store().admin()::unfinished, Status::batchId).toList())
        : discard(client.store(), Limits.checkId("batch id", discard));
  }

  private int list(List<Status> batches) {
    if (batches.isEmpty()) {
      return say(ExitCodes.DONE, "The store " + options.store() + " has no unfinished batch.");
    }
    TextTable table = new TextTable("BATCH", "STATE", "OPERATIONS");
    for (Status each : batches) {
      if (json) {
        process.printJson(each::write);
      } else {
        table.add(
            each.batchId(),
            each.state().name(),
            each.isDrop() ? "a drop of the store" : Long.toString(each.fingerprint().count()));
      }
    }
    process.print(json ? "" : table.drain());
    return ExitCodes.DONE;
  }

  private int discard(Store store, String batchId) {
    Status status;
    try {
      status = store.batches().discard(batchId);
    } catch (OutcomeUnknownException e) {
      return say(ExitCodes.NO_ANSWER, OutcomeMessages.unknown(e, "Run this again."));
    }
    if (json) {
      process.printJson(status::write);
    }
    if (status.state() == BatchState.COMPLETED) {
      return say(
          ExitCodes.REJECTED,
          "Batch %s is COMPLETED, so it cannot be discarded. %s"
              .formatted(
                  batchId,
                  status.isDrop()
                      ? "The store was dropped."
                      : "To take it back: stagebatch undo " + batchId));
    }
    return say(
        ExitCodes.DONE,
        "Batch %s is %s, and will never be applied. The store had received %s of it."
            .formatted(
                batchId,
                status.state(),
                SafeText.count(status.fingerprint().count(), "operation")));
  }
}
