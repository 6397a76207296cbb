package dev.stagebatch.server.cli;

import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.server.cli.files.ExportOutput;
import dev.stagebatch.server.cli.terminal.ExitCodes;
import dev.stagebatch.server.cli.terminal.ProcessContext;
import java.io.IOException;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicLong;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;

/** {@code stagebatch export}. */
@Command(
    name = "export",
    description = "Writes one snapshot of a store to standard output, as JSON Lines.",
    footer = {
      "%nExample: stagebatch export --store shop | gzip > shop.jsonl.gz",
      RemoteStoreCommand.TOKEN
    })
final class ExportCommand implements Callable<Integer> {
  private final ProcessContext shell;

  @Mixin private StoreOptions options = new StoreOptions();

  ExportCommand(ProcessContext shell) {
    this.shell = shell;
  }

  @Override
  public Integer call() {
    try {
      return export(new ExportOutput(shell.out()));
    } catch (IOException e) {
      shell.err().println("The export is incomplete. Writing it failed: " + e.getMessage());
      return ExitCodes.BAD_USAGE_OR_FILE;
    }
  }

  private int export(ExportOutput output) throws IOException {
    AtomicLong resources = new AtomicLong();
    try (StoreClient client = options.connect(shell)) {
      client
          .store()
          .admin()
          .export(
              count -> {
                resources.set(count);
                return output;
              });
    } catch (RuntimeException e) {
      // Also when nothing came at all: an empty file is the whole export of an empty store.
      output.finishCutShort();
      shell.err().println("The export is incomplete. " + e.getMessage());
      return ExitCodes.of(e);
    }
    output.finish();
    if (resources.get() == 0) {
      // Every valid name is a store, so a mistyped one looks like an empty one.
      String name = options.store();
      shell.err().println("The store " + name + " is empty. If it should not be, check --store.");
    }
    return ExitCodes.DONE;
  }
}
