package dev.stagebatch.server.cli;

import dev.stagebatch.database.DatabaseCopier;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.server.cli.terminal.EnvironmentDefaults;
import dev.stagebatch.server.cli.terminal.ExitCodes;
import dev.stagebatch.server.cli.terminal.ProcessContext;
import dev.stagebatch.server.cli.terminal.ProgressBarFactory;
import dev.stagebatch.store.keys.Table;
import java.util.Map;
import java.util.concurrent.Callable;
import me.tongfei.progressbar.ProgressBar;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Parameters;

/** Implements {@code stagebatch copy}, which copies a database into an empty one. */
@Command(
    name = "copy",
    description = "Copies a whole database into an empty one.",
    footer = {
      "%nExample: stagebatch copy stagebatch.db rocksdb:data",
      "The copy has every store, with its versions, outcomes and staged batches.",
      "A server may be running on FROM.",
      "A password for PostgreSQL can come from STAGEBATCH_DB_PASSWORD."
    })
@SuppressWarnings("NullAway.Init") // picocli fills the fields
final class CopyCommand implements Callable<Integer> {
  private final ProcessContext process;

  @Parameters(
      index = "0",
      paramLabel = "FROM",
      description = "A SQLite file, rocksdb:DIRECTORY or a jdbc:postgresql: URL.")
  String from;

  @Parameters(
      index = "1",
      paramLabel = "TO",
      description = "A new or empty database, named in the same way.")
  String to;

  private @Nullable ProgressBar bar;

  CopyCommand(ProcessContext process) {
    this.process = process;
  }

  @Override
  public Integer call() {
    String password = new EnvironmentDefaults(process.environment()).get(ServeCommand.DB_PASSWORD);
    Map<Table, Long> counts;
    try {
      counts = DatabaseCopier.run(from, to, password, this::show);
    } finally {
      if (bar != null) {
        bar.close();
        process.err().println();
      }
    }
    process
        .err()
        .printf(
            "Copied %s, %s and %s. The target has the same counts.%n",
            SafeText.count(counts.getOrDefault(Table.RESOURCE, 0L), "resource"),
            SafeText.count(counts.getOrDefault(Table.LINK, 0L), "reference"),
            SafeText.count(counts.getOrDefault(Table.BATCH, 0L), "batch id"));
    return ExitCodes.DONE;
  }

  private void show(long entries, long total) {
    if (process.terminal()) {
      if (bar == null) {
        bar = ProgressBarFactory.bar("Copying", total, process.err()).build();
      }
      bar.stepTo(entries);
    }
  }
}
