package dev.stagebatch.server.cli.remote;

import dev.stagebatch.http.MyClientProvider;
import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.server.cli.terminal.ProcessContext;
import java.io.File;
import java.time.Duration;
import java.util.List;
import okhttp3.ConnectionSpec;
import okhttp3.HttpUrl;
import okhttp3.OkHttpClient;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that select a server and a store. */
public final class StoreOptions {
  @Option(names = "--url", paramLabel = "URL", description = "Default: http://127.0.0.1:7070.")
  private String url = "http://127.0.0.1:7070";

  @Option(names = "--store", paramLabel = "NAME", description = "The name of the store.")
  private String store = "default";

  @Option(
      names = "--timeout",
      paramLabel = "TIME",
      description = "How long to try without an answer. Default: 30s.")
  private Duration timeout = Duration.ofSeconds(30);

  @Option(
      names = "--cacert",
      paramLabel = "FILE",
      description = "Trusts only the certificate authorities in this PEM file.")
  private @Nullable File authorities;

  public String store() {
    return store;
  }

  public StoreClient connect(ProcessContext process) {
    return connect(process, store);
  }

  public StoreClient connect(ProcessContext process, String name) {
    MyClientProvider provider =
        MyClientProvider.at(url).store(name).timeout(timeout).httpClient(httpClient());
    // There is no option for the token, since other users can see a command line.
    String token = process.environment().getOrDefault("STAGEBATCH_TOKEN", "");
    return (StoreClient) (token.isBlank() ? provider : provider.token(token)).createClient();
  }

  private OkHttpClient httpClient() {
    OkHttpClient.Builder http = new OkHttpClient.Builder();
    boolean isHttps = HttpUrl.get(url).isHttps();
    if (authorities != null && !isHttps) {
      throw new IllegalArgumentException(
          "--cacert or STAGEBATCH_CACERT is set, but the URL does not start with https://.");
    } else if (authorities != null) {
      PemAuthorities.trustOnly(authorities, http);
    } else if (!isHttps) {
      // OkHttp would set up TLS and read the JDK's certificates, which is slow and not needed.
      http.connectionSpecs(List.of(ConnectionSpec.CLEARTEXT));
    }
    return http.build();
  }
}
