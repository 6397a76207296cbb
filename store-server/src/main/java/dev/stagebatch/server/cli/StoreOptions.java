package dev.stagebatch.server.cli;

import dev.stagebatch.http.MyClientProvider;
import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.server.cli.terminal.ProcessContext;
import java.time.Duration;
import picocli.CommandLine.Option;

/** The options that select a server and a store. */
final class StoreOptions {
  @Option(names = "--url", paramLabel = "URL", description = "Default: http://127.0.0.1:7070.")
  private String url = "http://127.0.0.1:7070";

  @Option(
      names = "--store",
      paramLabel = "NAME",
      description = "Default: the store named default. drop needs this option.")
  private String store = "default";

  @Option(
      names = "--timeout",
      paramLabel = "TIME",
      description = "How long to try without an answer. Default: 30s.")
  private Duration timeout = Duration.ofSeconds(30);

  String store() {
    return store;
  }

  StoreClient connect(ProcessContext process) {
    return connect(process, store);
  }

  StoreClient connect(ProcessContext process, String name) {
    MyClientProvider provider = MyClientProvider.at(url).store(name).timeout(timeout);
    // There is no option for the token, since other users can see a command line.
    String token = process.environment().getOrDefault("STAGEBATCH_TOKEN", "");
    return (StoreClient) (token.isBlank() ? provider : provider.token(token)).createClient();
  }
}
