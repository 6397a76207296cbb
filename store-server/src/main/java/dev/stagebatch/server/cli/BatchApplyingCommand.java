package dev.stagebatch.server.cli;

import dev.stagebatch.internal.client.BatchUploader;
import dev.stagebatch.internal.protocol.RequestSizeLimit;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.server.cli.terminal.ProcessContext;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** A command that applies one batch, or only tries it. */
abstract class BatchApplyingCommand extends RemoteStoreCommand {
  final RequestSizeLimit requestSize;

  @Option(names = "--dry-run", description = "Prints the same report, but changes nothing.")
  boolean dryRun;

  BatchApplyingCommand(ProcessContext shell, RequestSizeLimit requestSize) {
    super(shell);
    this.requestSize = requestSize;
  }

  BatchUploader upload(Store store, @Nullable String batchId) {
    return dryRun
        ? BatchUploader.dryRun(store, requestSize)
        : BatchUploader.commit(store, requestSize, batchId);
  }
}
