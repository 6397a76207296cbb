package dev.stagebatch.server.cli;

import dev.stagebatch.Commit;
import dev.stagebatch.History;
import dev.stagebatch.HistoryExpiredException;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.StoreUnavailableException;
import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.resource.ResourceKeys;
import dev.stagebatch.server.cli.terminal.ExitCodes;
import dev.stagebatch.server.cli.terminal.ProcessContext;
import dev.stagebatch.server.cli.terminal.TextTable;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Implements {@code stagebatch log}, which lists the commits in a store's history. */
@Command(
    name = "log",
    description = "Lists the commits that are kept, oldest first.",
    sortOptions = false,
    footer = {"%nExample: stagebatch log --after 41 --follow", RemoteStoreCommand.TOKEN})
final class LogCommand extends RemoteStoreCommand {
  private static final int KEYS_IN_A_TABLE = 3;
  private static final int KEYS_IN_JSON = 100;
  private static final int ROWS_AT_ONCE = 1000;
  private static final Duration PAUSE = Duration.ofMillis(200);

  @Option(names = "--after", paramLabel = "VERSION", description = "Starts after this version.")
  private @Nullable Long after;

  @Option(
      names = "--follow",
      description = "Keeps printing new commits, even if the server restarts.")
  private boolean follow;

  @Option(names = "--json", description = JSON)
  private boolean json;

  /** Each commit takes a row and an indented line below it, so that both fit into 80 columns. */
  private final TextTable table = new TextTable("VERSION", "TIME", "BATCH");

  private long position;
  private long shown;
  private boolean isUnreachable;

  LogCommand(ProcessContext process) {
    super(process);
  }

  @Override
  int run(StoreClient client) {
    position = after == null ? 0 : after;
    showNew(client.history());
    while (follow && !Thread.currentThread().isInterrupted()) {
      LockSupport.parkNanos(PAUSE.toNanos());
      try {
        showNew(client.history());
        isUnreachable = false;
      } catch (StoreUnavailableException e) {
        if (!isUnreachable) {
          process.err().println("Waiting for the store to come back. " + e.getMessage());
        }
        isUnreachable = true;
      }
    }
    return shown > 0
        ? ExitCodes.DONE
        : say(
            ExitCodes.DONE,
            "The store %s has no commit after version %s.".formatted(options.store(), position));
  }

  private void showNew(History history) {
    while (true) {
      try {
        history.after(position).forEach(this::show);
        return;
      } catch (HistoryExpiredException e) {
        if (after != null || shown > 0) {
          throw e;
        }
        position = e.oldestVersion();
      } finally {
        process.print(json || shown == 0 ? "" : table.drain());
      }
    }
  }

  private void show(Commit commit) {
    int most = json ? KEYS_IN_JSON : KEYS_IN_A_TABLE;
    List<ResourceKey> first = commit.keys().limit(most + 1L).toList();
    List<ResourceKey> keys = first.subList(0, Math.min(most, first.size()));
    boolean more = first.size() > most;
    if (json) {
      process.printJson(
          out ->
              out.begin()
                  .number("version", commit.version())
                  .string("batchId", commit.batchId())
                  .string("time", commit.time().toString())
                  .string("author", commit.author().orElse(null))
                  .name("keys")
                  .list(keys, ResourceKeys::write)
                  .flag("moreKeys", more)
                  .end());
    } else {
      table.add(
          Long.toString(commit.version()),
          commit.time().truncatedTo(ChronoUnit.SECONDS).toString(),
          commit.batchId());
      table.addDetail(
          commit.author().map(name -> "by " + name + ": ").orElse("")
              + SafeText.abbreviatedList(keys)
              + (more ? " and more" : ""));
    }
    position = commit.version();
    if (++shown % ROWS_AT_ONCE == 0 && !json) {
      process.print(table.drain());
    }
  }
}
