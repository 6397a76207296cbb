package dev.stagebatch.server.cli;

import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.server.access.TokenFile;
import dev.stagebatch.server.access.TokenGrant;
import dev.stagebatch.server.cli.terminal.ExitCodes;
import dev.stagebatch.server.cli.terminal.ProcessContext;
import dev.stagebatch.server.cli.terminal.TextTable;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** Implements {@code stagebatch token}, which issues, lists and revokes tokens. */
@Command(
    name = "token",
    description =
        "Prints a new token, and appends its hash to the token file. It also lists and revokes them.",
    sortOptions = false,
    footer = {"%nExample: stagebatch token --tokens tokens.txt --store shop --access write"})
@SuppressWarnings("NullAway.Init") // picocli fills the fields
final class TokenCommand implements Callable<Integer> {
  private static final int HASH_SHOWN = 12;

  private final ProcessContext process;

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
      description = "The store that a new token opens, or '*' for all.")
  @Nullable String store;

  @Option(
      names = "--access",
      paramLabel = "read|write|admin",
      description =
          "Each level includes the ones before it. Dropping a store or an index needs admin.")
  @Nullable String access;

  @Option(
      names = "--name",
      paramLabel = "NAME",
      description = "Is recorded as the author of commits made with the token.")
  @Nullable String name;

  @Option(names = "--list", description = "Lists the tokens in the file, without their secrets.")
  boolean list;

  @Option(names = "--json", description = RemoteStoreCommand.JSON)
  boolean json;

  @Option(
      names = "--revoke",
      paramLabel = "NAME",
      description =
          "Removes every token of this name, or the one with this hash, as --list shows it.")
  @Nullable String revoke;

  TokenCommand(ProcessContext process) {
    this.process = process;
  }

  @Override
  public Integer call() {
    boolean issues =
        Stream.of("--store", "--access", "--name")
            .anyMatch(spec.commandLine().getParseResult()::hasMatchedOption);
    if (list ? issues || revoke != null : issues && revoke != null) {
      throw new ParameterException(
          spec.commandLine(),
          "Give either --store and --access for a new token, or --list, or --revoke.");
    } else if (list) {
      return list(TokenFile.read(file));
    } else if (revoke != null) {
      return revoke(TokenFile.read(file), revoke);
    } else if (store == null || access == null) {
      throw new ParameterException(
          spec.commandLine(),
          "A new token needs --store and --access. Or give --list, or --revoke.");
    }
    process.print(
        TokenFile.issue(file, TokenGrant.of(store, access, name)) + System.lineSeparator());
    return ExitCodes.DONE;
  }

  private int list(TokenFile tokens) {
    TextTable table = new TextTable("NAME", "STORE", "ACCESS", "HASH");
    tokens
        .grants()
        .forEach(
            (hash, grants) -> {
              for (TokenGrant grant : grants) {
                String start = hash.substring(0, HASH_SHOWN);
                if (json) {
                  process.printJson(
                      out ->
                          out.begin()
                              .string("name", grant.name())
                              .string("store", grant.store())
                              .string("access", grant.access().toString())
                              .string("hash", start)
                              .end());
                } else {
                  table.add(
                      Objects.toString(grant.name(), "-"),
                      grant.store(),
                      grant.access().toString(),
                      start);
                }
              }
            });
    process.print(json ? "" : table.drain());
    return warnOfBrokenLines(tokens);
  }

  /** Revokes tokens by name or hash. Never prints the argument, which may be a secret token. */
  private int revoke(TokenFile tokens, String wanted) {
    String hash = wanted.replaceFirst("^sha256:", "");
    List<String> hashes =
        tokens.grants().entrySet().stream()
            .filter(
                token ->
                    (hash.length() >= HASH_SHOWN && token.getKey().startsWith(hash))
                        || token.getValue().stream().anyMatch(grant -> wanted.equals(grant.name())))
            .map(Map.Entry::getKey)
            .toList();
    if (hashes.isEmpty()) {
      process
          .err()
          .println("No token has that name or hash, so none was revoked. --list shows them.");
      return ExitCodes.BAD_USAGE_OR_FILE;
    }
    TokenFile.revoke(file, hashes);
    process
        .err()
        .printf(
            "Revoked %s. A server that reads this file follows within a second.%n",
            SafeText.count(hashes.size(), "token"));
    return warnOfBrokenLines(TokenFile.read(file));
  }

  private int warnOfBrokenLines(TokenFile tokens) {
    if (!tokens.brokenLines().isEmpty()) {
      process.err().println(tokens.describeBrokenLines(file));
    }
    return ExitCodes.DONE;
  }
}
