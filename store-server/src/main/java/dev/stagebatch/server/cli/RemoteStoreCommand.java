package dev.stagebatch.server.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stagebatch.StoreException;
import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.internal.query.PagedStreams;
import dev.stagebatch.server.cli.terminal.ExitCodes;
import dev.stagebatch.server.cli.terminal.ProcessContext;
import java.io.PrintStream;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.Function;
import java.util.stream.Stream;
import picocli.CommandLine.Mixin;

/** A command that talks to one server. */
abstract class RemoteStoreCommand implements Callable<Integer> {
  static final String TOKEN = "A token is read from STAGEBATCH_TOKEN.";
  static final String JSON = "Prints JSON Lines in place of a table.";

  final ProcessContext shell;

  @Mixin StoreOptions options = new StoreOptions();

  RemoteStoreCommand(ProcessContext shell) {
    this.shell = shell;
  }

  /** Returns the exit code. */
  abstract int run(StoreClient client);

  @Override
  public final Integer call() {
    try (StoreClient client = options.connect(shell)) {
      return run(client);
    } catch (StoreException | IllegalArgumentException e) {
      return say(ExitCodes.of(e), String.valueOf(e.getMessage()));
    }
  }

  /** Tells the user, on standard error, and returns the exit code. */
  int say(int exitCode, String message) {
    shell.err().println(message);
    return exitCode;
  }

  /** Tells of a change that is made. A failure to write must not make that look failed. */
  int report(String outcome) {
    new PrintStream(shell.out(), true, UTF_8).println(outcome);
    return ExitCodes.DONE;
  }

  /** Streams a list whose pages each start after a name, and which ends with an empty one. */
  static <T> Stream<T> byName(Function<String, List<T>> pageAfter, Function<T, String> name) {
    return PagedStreams.stream(
        () -> pageAfter.apply(""),
        page -> page.isEmpty() ? null : pageAfter.apply(name.apply(page.get(page.size() - 1))),
        page -> page);
  }
}
