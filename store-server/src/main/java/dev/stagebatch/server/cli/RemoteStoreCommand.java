package dev.stagebatch.server.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.StoreException;
import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.internal.query.PagedStreams;
import dev.stagebatch.server.cli.remote.StoreOptions;
import dev.stagebatch.server.cli.terminal.ExitCodes;
import dev.stagebatch.server.cli.terminal.ProcessContext;
import java.io.PrintStream;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.function.Function;
import java.util.stream.Stream;
import picocli.CommandLine.Mixin;

/** The base class of commands that talk to a running server. */
abstract class RemoteStoreCommand implements Callable<Integer> {
  static final String TOKEN = "A token is read from STAGEBATCH_TOKEN.";
  static final String JSON = "Prints JSON Lines in place of a table.";

  final ProcessContext process;

  @Mixin StoreOptions options = new StoreOptions();

  RemoteStoreCommand(ProcessContext process) {
    this.process = process;
  }

  /** Runs the command, and returns its exit code. */
  abstract int run(StoreClient client);

  @Override
  public final Integer call() {
    try (StoreClient client = options.connect(process)) {
      return run(client);
    } catch (StoreException | IllegalArgumentException e) {
      return say(ExitCodes.of(e), String.valueOf(e.getMessage()));
    }
  }

  /** Prints the message to standard error, and returns the exit code. */
  int say(int exitCode, String message) {
    process.err().println(message);
    return exitCode;
  }

  int sayAbsent(ResourceKey key) {
    return say(ExitCodes.REJECTED, "The store %s has no %s.".formatted(options.store(), key));
  }

  /** Prints a successful outcome. Ignores output errors, since the change is already committed. */
  int report(String outcome) {
    new PrintStream(process.out(), true, UTF_8).println(outcome);
    return ExitCodes.DONE;
  }

  /** Streams all pages. Passes each page's last name to {@code pageAfter}, until one is empty. */
  static <T> Stream<T> byName(Function<String, List<T>> pageAfter, Function<T, String> name) {
    return PagedStreams.stream(
        () -> pageAfter.apply(""),
        page -> page.isEmpty() ? null : pageAfter.apply(name.apply(page.get(page.size() - 1))),
        page -> page);
  }
}
