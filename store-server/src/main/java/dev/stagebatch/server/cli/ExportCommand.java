package dev.stagebatch.server.cli;

import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.server.cli.files.TruncationEvidentOutput;
import dev.stagebatch.server.cli.terminal.ExitCodes;
import dev.stagebatch.server.cli.terminal.ProcessContext;
import java.io.IOException;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicLong;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** Implements {@code stagebatch export}, which writes a store's resources as JSON Lines. */
@Command(
    name = "export",
    description = "Writes one snapshot of a store to standard output, as JSON Lines.",
    footer = {
      "%nExample: stagebatch export --store shop | gzip > shop.jsonl.gz",
      RemoteStoreCommand.TOKEN
    })
final class ExportCommand implements Callable<Integer> {
  private final ProcessContext process;

  @Mixin private StoreOptions options = new StoreOptions();

  ExportCommand(ProcessContext process) {
    this.process = process;
  }

  @Override
  public Integer call() {
    try {
      return export(new TruncationEvidentOutput(process.out()));
    } catch (IOException e) {
      process.err().println("The export is incomplete. Writing it failed: " + e.getMessage());
      return ExitCodes.BAD_USAGE_OR_FILE;
    }
  }

  private int export(TruncationEvidentOutput output) throws IOException {
    AtomicLong resources = new AtomicLong();
    try (StoreClient client = options.connect(process)) {
      client
          .store()
          .admin()
          .export(
              count -> {
                resources.set(count);
                return output;
              });
    } catch (RuntimeException e) {
      // Mark even empty output as incomplete, or it would pass for the export of an empty store.
      output.finishCutShort();
      process.err().println("The export is incomplete. " + e.getMessage());
      return ExitCodes.of(e);
    }
    output.finish();
    if (resources.get() == 0) {
      // Any valid name is accepted as a store, so a mistyped name looks like an empty store.
      String name = options.store();
      process.err().println("The store " + name + " is empty. If it should not be, check --store.");
    }
    return ExitCodes.DONE;
  }
}
