package dev.stagebatch.server.cli;

import dev.stagebatch.OutcomeUnknownException;
import dev.stagebatch.StoreException;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.batch.Outcome;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.client.BatchUploader;
import dev.stagebatch.internal.protocol.RequestSizeLimit;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.server.cli.terminal.EnvironmentDefaults;
import dev.stagebatch.server.cli.terminal.ExitCodes;
import dev.stagebatch.server.cli.terminal.OutcomeMessages;
import dev.stagebatch.server.cli.terminal.ProcessContext;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The base class of commands that apply one batch and support {@code --dry-run}. */
abstract class BatchApplyingCommand extends RemoteStoreCommand {
  final RequestSizeLimit requestSize;

  @Option(
      names = "--dry-run",
      fallbackValue = EnvironmentDefaults.FLAG_GIVEN,
      description = "Prints the same report, but changes nothing.")
  boolean dryRun;

  BatchApplyingCommand(ProcessContext process, RequestSizeLimit requestSize) {
    super(process);
    this.requestSize = requestSize;
  }

  /**
   * Sends the operations as one batch under a new id, and reports the outcome.
   *
   * @param name the command's name
   * @param operations passes each operation to its argument
   * @param success describes the applied batch
   * @param afterRejection says what stands in the way, or what to do
   */
  int apply(
      Store store,
      String name,
      Consumer<Consumer<Op>> operations,
      Function<Status, String> success,
      String afterRejection) {
    BatchUploader upload = upload(store, null);
    Status status;
    try {
      operations.accept(upload::add);
      status = upload.finish();
    } catch (OutcomeUnknownException e) {
      return say(
          ExitCodes.NO_ANSWER,
          OutcomeMessages.unknown(e, "Run the " + name + " again: it cannot apply twice."));
    } catch (StoreException e) {
      upload.abandon();
      throw e;
    }
    if (status.outcome() instanceof Outcome.Violated violated) {
      return say(
          ExitCodes.REJECTED,
          OutcomeMessages.rejected(name, violated, index -> "") + "\n" + afterRejection);
    }
    return report(
        success.apply(status)
            + (dryRun ? " Nothing was changed." : OutcomeMessages.receipt(status)));
  }

  BatchUploader upload(Store store, @Nullable String batchId) {
    return dryRun
        ? BatchUploader.dryRun(store, requestSize)
        : BatchUploader.commit(store, requestSize, batchId);
  }
}
