package dev.stagebatch.server.cli;

import dev.stagebatch.server.access.Grant;
import dev.stagebatch.server.access.TokenFile;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

@Command(
    name = "token",
    description = "Prints a new token, and appends its hash to the token file.",
    sortOptions = false)
@SuppressWarnings("NullAway.Init") // picocli fills the fields
final class TokenCommand implements Runnable {
  @Spec CommandSpec spec;

  @Option(
      names = "--tokens",
      paramLabel = "FILE",
      required = true,
      description = "The token file. It is created if need be.")
  Path file;

  @Option(
      names = "--store",
      paramLabel = "NAME",
      required = true,
      description = "The store that the token opens, or '*' for all.")
  String store;

  @Option(
      names = "--access",
      paramLabel = "read|write|admin",
      required = true,
      description = "Each includes those before it. Dropping needs admin.")
  String access;

  @Option(
      names = "--name",
      paramLabel = "NAME",
      description = "Its commits show this as their author.")
  @Nullable String name;

  @Override
  public void run() {
    spec.commandLine().getOut().println(TokenFile.issue(file, Grant.of(store, access, name)));
  }
}
