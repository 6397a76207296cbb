package dev.stagebatch.server.cli;

import dev.stagebatch.internal.client.BatchUploader;
import dev.stagebatch.internal.protocol.RequestSizeLimit;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.server.cli.terminal.ProcessContext;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The base class of commands that apply one batch and support {@code --dry-run}. */
abstract class BatchApplyingCommand extends RemoteStoreCommand {
  final RequestSizeLimit requestSize;

  @Option(names = "--dry-run", description = "Prints the same report, but changes nothing.")
  boolean dryRun;

  BatchApplyingCommand(ProcessContext process, RequestSizeLimit requestSize) {
    super(process);
    this.requestSize = requestSize;
  }

  BatchUploader upload(Store store, @Nullable String batchId) {
    return dryRun
        ? BatchUploader.dryRun(store, requestSize)
        : BatchUploader.commit(store, requestSize, batchId);
  }
}
