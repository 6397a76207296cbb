package dev.stagebatch.server.cli;

import dev.stagebatch.OutcomeUnknownException;
import dev.stagebatch.StoreException;
import dev.stagebatch.internal.batch.Outcome;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.internal.history.Undo;
import dev.stagebatch.internal.protocol.RequestSize;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.internal.staging.Upload;
import dev.stagebatch.internal.text.Texts;
import dev.stagebatch.server.shell.Exit;
import dev.stagebatch.server.shell.Reports;
import dev.stagebatch.server.shell.Shell;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** {@code stagebatch undo}. */
@Command(
    name = "undo",
    description = "Takes a batch back, as one new batch, unless what it changed has changed again.",
    sortOptions = false,
    footer = {"%nExample: stagebatch undo import-2026-03 --dry-run", StoreCommand.TOKEN})
final class UndoCommand extends BatchCommand {

  @Parameters(paramLabel = "BATCH_ID", description = "As import and log show it.")
  private String batchId = "";

  UndoCommand(Shell shell, RequestSize requestSize) {
    super(shell, requestSize);
  }

  @Override
  int run(StoreClient client) {
    Store store = client.store();
    Upload upload = upload(store, null);
    Status status;
    try {
      Undo.of(store, batchId).forEach(upload::add);
      status = upload.finish();
    } catch (OutcomeUnknownException e) {
      return say(Exit.NO_ANSWER, Reports.unknown(e, "Run the undo again: it cannot apply twice."));
    } catch (StoreException e) {
      upload.abandon();
      throw e;
    }
    if (status.outcome() instanceof Outcome.Violated violated) {
      return say(
          Exit.REJECTED,
          Reports.rejected("undo", violated, index -> "")
              + "\nLater batches stand in the way. Undo takes back only what nobody has touched since.");
    }
    String counts =
        "batch %s with %s: %s."
            .formatted(
                batchId,
                Texts.count(status.fingerprint().count(), "operation"),
                Reports.effects(status.applied()));
    return report(
        dryRun
            ? "Would undo " + counts + " Nothing was changed."
            : "Undid " + counts + Reports.receipt(status));
  }
}
