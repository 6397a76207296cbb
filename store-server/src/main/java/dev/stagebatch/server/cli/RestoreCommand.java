package dev.stagebatch.server.cli;

import dev.stagebatch.Effect;
import dev.stagebatch.StoreException;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.internal.protocol.RequestSizeLimit;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.server.cli.remote.PointInHistory;
import dev.stagebatch.server.cli.remote.RestorePlan;
import dev.stagebatch.server.cli.terminal.CountingProgressBar;
import dev.stagebatch.server.cli.terminal.ExitCodes;
import dev.stagebatch.server.cli.terminal.OutcomeMessages;
import dev.stagebatch.server.cli.terminal.ProcessContext;
import dev.stagebatch.server.cli.terminal.ProgressBarFactory;
import java.util.EnumMap;
import java.util.Map;
import java.util.function.Consumer;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Implements {@code stagebatch restore}, which takes a store back to an earlier version. */
@Command(
    name = "restore",
    description = "Makes every resource as it was earlier, with one new batch.",
    sortOptions = false,
    footer = {
      "%nExample: stagebatch restore --to 2h --dry-run",
      PointInHistory.HELP,
      RemoteStoreCommand.TOKEN
    })
@SuppressWarnings("NullAway.Init") // picocli fills the required option
final class RestoreCommand extends BatchApplyingCommand {
  @Option(
      names = "--to",
      paramLabel = "WHEN",
      required = true,
      description = "Where to go back to.")
  private PointInHistory target;

  @Option(names = "--yes", description = "Restores without asking first.")
  private boolean yes;

  RestoreCommand(ProcessContext process, RequestSizeLimit requestSize) {
    super(process, requestSize);
  }

  @Override
  int run(StoreClient client) {
    if (yes && dryRun) {
      return say(
          ExitCodes.BAD_USAGE_OR_FILE,
          "Give either --dry-run or --yes. STAGEBATCH_DRY_RUN=true counts as --dry-run.");
    } else if (!yes && !dryRun && !process.terminal()) {
      return say(
          ExitCodes.BAD_USAGE_OR_FILE,
          "There is no terminal to ask on. Add --dry-run to see what would change, or --yes to restore.");
    }
    Store store = client.store();
    long version = target.versionIn(store);
    if (version == 0 && target instanceof PointInHistory.AtTime) {
      return say(
          ExitCodes.BAD_USAGE_OR_FILE,
          "That time is before the store's first commit, so the restore would delete every resource. If you mean that, give --to 0.");
    }
    try (RestorePlan plan = new RestorePlan(store, requestSize, version)) {
      plan.describeLeftToFollowers().ifPresent(this::report);
      if (!yes && !dryRun && !isConfirmed(plan, version)) {
        return say(ExitCodes.REJECTED, "Nothing was changed.");
      }
      return apply(
          store,
          "restore",
          upload -> uploadWithProgress(plan, upload),
          status -> describe(store, plan, version, status),
          "Stop the store's writers, and try again. If a follower's resource stands in the way, delete it first.");
    }
  }

  private boolean isConfirmed(RestorePlan plan, long version) {
    Map<Effect, Long> counts = new EnumMap<>(Effect.class);
    plan.forEachOperation(op -> counts.merge(effectOf(op), 1L, Long::sum));
    process
        .err()
        .printf(
            "This takes the store %s from version %s back to version %s: %s.%nRestore? [y/N] ",
            options.store(), plan.currentVersion(), version, OutcomeMessages.effects(counts));
    return process.readLine().strip().matches("(?i)y|yes");
  }

  private static Effect effectOf(Op op) {
    return op.content().isEmpty()
        ? Effect.DELETED
        : op.expectedVersion() == 0 ? Effect.CREATED : Effect.UPDATED;
  }

  private void uploadWithProgress(RestorePlan plan, Consumer<Op> upload) {
    try (CountingProgressBar bar =
        new CountingProgressBar(process, "Restoring", () -> ProgressBarFactory.UNKNOWN)) {
      plan.forEachOperation(upload.andThen(op -> bar.step()));
    }
  }

  private String describe(Store store, RestorePlan plan, long version, Status status) {
    String overtaken =
        !dryRun && hasOtherCommits(store, plan.currentVersion(), status)
            ? " Others have committed since version %s, and their changes stay."
                .formatted(plan.currentVersion())
            : "";
    return "%s version %s of the store %s: %s.%s"
        .formatted(
            dryRun ? "Would restore" : "Restored",
            version,
            options.store(),
            OutcomeMessages.effects(status.applied()),
            overtaken);
  }

  private static boolean hasOtherCommits(Store store, long after, Status restore) {
    try {
      return store.feed().commits(after).commits().stream()
          .anyMatch(
              commit -> commit.follower() == null && !commit.batchId().equals(restore.batchId()));
    } catch (StoreException e) {
      return false; // The restore is applied, so it must not look like a failure.
    }
  }
}
