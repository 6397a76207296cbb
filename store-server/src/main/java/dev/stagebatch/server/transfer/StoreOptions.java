package dev.stagebatch.server.transfer;

import dev.stagebatch.http.MyClientProvider;
import dev.stagebatch.internal.client.StoreClient;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that say which store to talk to. */
final class StoreOptions {
  @Option(
      names = "--url",
      paramLabel = "URL",
      description = "The server. Default: STAGEBATCH_URL, or http://127.0.0.1:7070.")
  private @Nullable String url;

  @Option(
      names = "--store",
      paramLabel = "NAME",
      description = "The store. Default: STAGEBATCH_STORE, or \"default\".")
  private @Nullable String store;

  @Option(
      names = "--timeout",
      paramLabel = "DURATION",
      description = "How long to keep trying without an answer. Default: 30s.")
  private @Nullable Duration timeout;

  StoreClient connect(Shell shell) {
    MyClientProvider provider =
        MyClientProvider.at(
            url != null ? url : shell.variable("STAGEBATCH_URL").orElse("http://127.0.0.1:7070"));
    provider =
        Optional.ofNullable(store)
            .or(() -> shell.variable("STAGEBATCH_STORE"))
            .map(provider::store)
            .orElse(provider);
    // There is no option for the token, since other users can see a command line.
    provider = shell.variable("STAGEBATCH_TOKEN").map(provider::token).orElse(provider);
    return (StoreClient) (timeout == null ? provider : provider.timeout(timeout)).createClient();
  }
}
