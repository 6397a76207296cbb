package dev.stagebatch.server.cli;

import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.internal.query.QuerySpec;
import dev.stagebatch.internal.resource.ExportSelection;
import dev.stagebatch.server.cli.files.TruncationEvidentOutput;
import dev.stagebatch.server.cli.remote.PointInHistory;
import dev.stagebatch.server.cli.remote.StoreAtVersion;
import dev.stagebatch.server.cli.remote.StoreOptions;
import dev.stagebatch.server.cli.terminal.ExitCodes;
import dev.stagebatch.server.cli.terminal.ProcessContext;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** Implements {@code stagebatch export}, which writes a store's resources as JSON Lines. */
@Command(
    name = "export",
    description = "Writes one snapshot of a store, as JSON Lines.",
    sortOptions = false,
    footer = {
      "%nExample: stagebatch export --store shop | gzip > shop.jsonl.gz",
      PointInHistory.HELP,
      RemoteStoreCommand.TOKEN
    })
final class ExportCommand implements Callable<Integer> {
  private final ProcessContext process;

  @Option(
      names = "--type",
      paramLabel = "NAME",
      description = "Exports only this type. You can give it several times.")
  private List<String> types = new ArrayList<>();

  @Option(names = "--at", paramLabel = "WHEN", description = "Exports the store as it was then.")
  private @Nullable PointInHistory at;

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
      Long version = at == null ? null : at.versionIn(client.store());
      warnOfEmptyTypes(client, version);
      client
          .store()
          .admin()
          .export(
              new ExportSelection(types, version),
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
    if (resources.get() == 0 && types.isEmpty()) {
      // Any valid name is accepted as a store, so a mistyped name looks like an empty store.
      String name = options.store();
      process
          .err()
          .printf(
              "The store %s %s empty. If it should not be, check --store.%n",
              name, at == null ? "is" : "was");
    }
    return ExitCodes.DONE;
  }

  /** Any valid name is accepted as a type, so a mistyped name would leave out data unnoticed. */
  private void warnOfEmptyTypes(StoreClient client, @Nullable Long version) {
    if (types.isEmpty()) {
      return;
    }
    StoreAtVersion store =
        new StoreAtVersion(client.store(), version == null ? client.history().version() : version);
    for (String type : types) {
      if (store.count(QuerySpec.of(type), 1) == 0) {
        process
            .err()
            .println(
                "There is no resource of the type %s%s. Check --type and --store."
                    .formatted(type, version == null ? "" : " at version " + version));
      }
    }
  }
}
