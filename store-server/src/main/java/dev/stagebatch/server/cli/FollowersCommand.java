package dev.stagebatch.server.cli;

import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.feed.FollowerStatus;
import dev.stagebatch.internal.protocol.AdminService;
import dev.stagebatch.server.cli.terminal.ExitCodes;
import dev.stagebatch.server.cli.terminal.ProcessContext;
import dev.stagebatch.server.cli.terminal.TextTable;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Implements {@code stagebatch followers}, which lists a store's followers or drops one. */
@Command(
    name = "followers",
    description = "Lists the followers with their position and lag, or drops one.",
    sortOptions = false,
    footer = {
      "%nExample: stagebatch followers --drop old-mailer",
      RemoteStoreCommand.TOKEN + " Dropping needs admin access."
    })
final class FollowersCommand extends RemoteStoreCommand {
  @Option(
      names = "--drop",
      paramLabel = "NAME",
      description = "Forgets this follower. If it polls again, it skips its backlog.")
  private @Nullable String drop;

  @Option(names = "--json", description = JSON)
  private boolean json;

  FollowersCommand(ProcessContext process) {
    super(process);
  }

  @Override
  int run(StoreClient client) {
    AdminService admin = client.store().admin();
    if (drop == null) {
      return list(byName(admin::followers, FollowerStatus::name).toList());
    }
    return admin.dropFollower(drop)
        ? report(
            "Dropped the follower "
                + drop
                + ". If it polls again, it starts at the newest version.")
        : say(
            ExitCodes.REJECTED,
            "The store %s has no follower %s.".formatted(options.store(), drop));
  }

  private int list(List<FollowerStatus> followers) {
    if (json) {
      followers.forEach(each -> process.printJson(out -> FollowerStatus.write(out, each)));
    } else if (followers.isEmpty()) {
      process.err().println("The store " + options.store() + " has no followers.");
    } else {
      TextTable table = new TextTable("NAME", "POSITION", "LAG");
      followers.forEach(
          each -> table.add(each.name(), Long.toString(each.position()), lagOf(each)));
      process.print(table.drain());
    }
    return ExitCodes.DONE;
  }

  private static String lagOf(FollowerStatus follower) {
    if (follower.expired()) {
      return "expired: the history no longer has its next commit";
    }
    Duration age = Duration.ofSeconds(follower.lagMillis() / 1000);
    return (follower.more() ? "at least " : "")
        + SafeText.count(follower.backlog(), "commit")
        + (follower.backlog() == 0
            ? ""
            : ", the oldest "
                + age.toString().substring("PT".length()).toLowerCase(Locale.ROOT)
                + " ago");
  }
}
