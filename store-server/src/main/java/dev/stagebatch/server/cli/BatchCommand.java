package dev.stagebatch.server.cli;

import dev.stagebatch.internal.protocol.RequestSize;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.internal.staging.Upload;
import dev.stagebatch.server.shell.Shell;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** A command that applies one batch, or only tries it. */
abstract class BatchCommand extends StoreCommand {
  final RequestSize requestSize;

  @Option(names = "--dry-run", description = "Prints the same report, but changes nothing.")
  boolean dryRun;

  BatchCommand(Shell shell, RequestSize requestSize) {
    super(shell);
    this.requestSize = requestSize;
  }

  Upload upload(Store store, @Nullable String batchId) {
    return dryRun ? Upload.dryRun(store, requestSize) : Upload.commit(store, requestSize, batchId);
  }
}
