package dev.stagebatch.http;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.MyClient;
import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.protocol.RequestSizeLimit;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import okhttp3.OkHttpClient;
import org.jspecify.annotations.Nullable;

/**
 * Configures and creates clients of a Stagebatch server. Start with {@link #at}, and finish with
 * {@link #createClient}. A provider is immutable and thread-safe, so each setting returns a new
 * provider. A method that receives an invalid argument throws {@link IllegalArgumentException}.
 */
public final class MyClientProvider {
  private final StoreEndpoint endpoint;
  private final Duration timeout;
  private final Duration conflictTimeout;
  private final @Nullable OkHttpClient httpClient;

  private MyClientProvider(
      StoreEndpoint endpoint,
      Duration timeout,
      Duration conflictTimeout,
      @Nullable OkHttpClient httpClient) {
    this.endpoint = endpoint;
    this.timeout = timeout;
    this.conflictTimeout = conflictTimeout;
    this.httpClient = httpClient;
  }

  /**
   * Returns a provider for a server's base URL, such as {@code http://localhost:7070}. The URL may
   * have a path. A user name and password in the URL are sent as basic authentication, unless you
   * also set a token.
   *
   * @throws IllegalStateException if the class path has an OkHttp, Okio or Kotlin that is too old
   */
  public static MyClientProvider at(String url) {
    DependencyConflictCheck.check();
    return new MyClientProvider(
        StoreEndpoint.at(url),
        StoreClient.DEFAULT_TIMEOUT,
        StoreClient.DEFAULT_CONFLICT_TIMEOUT,
        null);
  }

  /**
   * Returns a provider configured by the environment variable {@code STAGEBATCH_URL}, and by the
   * optional {@code STAGEBATCH_STORE} and {@code STAGEBATCH_TOKEN}.
   *
   * @throws IllegalStateException if the URL is not set, or a variable's value is not valid
   */
  public static MyClientProvider fromEnvironment() {
    return from(System.getenv());
  }

  static MyClientProvider from(Map<String, String> environment) {
    MyClientProvider url =
        variable(environment, "STAGEBATCH_URL", MyClientProvider::at)
            .orElseThrow(
                () ->
                    new IllegalStateException(
                        "STAGEBATCH_URL is not set. Set it to the server's base URL, such as"
                            + " http://localhost:7070."));
    MyClientProvider store = variable(environment, "STAGEBATCH_STORE", url::store).orElse(url);
    return variable(environment, "STAGEBATCH_TOKEN", store::token).orElse(store);
  }

  /** Selects one of the server's stores by name. The default name is {@code default}. */
  public MyClientProvider store(String name) {
    return new MyClientProvider(endpoint.withStore(name), timeout, conflictTimeout, httpClient);
  }

  /** Sets the bearer token for every request. White space around the token is ignored. */
  public MyClientProvider token(String token) {
    RequestCredentials.bearer(requireNonNull(token, "token"));
    return token(() -> token);
  }

  /**
   * Sets a supplier for a bearer token that rotates. The client calls the supplier on the calling
   * thread before every request, including retries. If the supplier throws, the client's call fails
   * with a {@link dev.stagebatch.StoreException}.
   */
  public MyClientProvider token(Supplier<String> token) {
    return new MyClientProvider(
        endpoint.withToken(requireNonNull(token, "token")), timeout, conflictTimeout, httpClient);
  }

  /**
   * Sets the timeout of a request, including its retries. The default is 30 seconds. Waiting for a
   * staged batch to finish can take longer, as long as the store keeps answering.
   */
  public MyClientProvider timeout(Duration timeout) {
    return new MyClientProvider(
        endpoint, Limits.checkTimeout(timeout), conflictTimeout, httpClient);
  }

  /**
   * Sets how long the client keeps retrying a transaction block that conflicts with other writes.
   * The default is 30 seconds. With zero, a block runs only once.
   */
  public MyClientProvider conflictTimeout(Duration conflictTimeout) {
    return new MyClientProvider(
        endpoint, timeout, Limits.checkConflictTimeout(conflictTimeout), httpClient);
  }

  /**
   * Uses the TLS settings, proxy, DNS, authenticators, interceptors, listeners and connect timeout
   * of the given OkHttp client. Its other timeouts, retries, redirects, cache and connection pool
   * are ignored. Stagebatch never changes the given client or shuts it down.
   */
  public MyClientProvider httpClient(OkHttpClient httpClient) {
    return new MyClientProvider(
        endpoint, timeout, conflictTimeout, requireNonNull(httpClient, "httpClient"));
  }

  /**
   * Creates a client, without contacting the server. Share the client between threads, and close it
   * when you are done. Closing aborts running calls, and makes later calls throw {@link
   * IllegalStateException}.
   */
  public MyClient createClient() {
    HttpTransport transport = new HttpTransport(httpClient);
    return new StoreClient(
        new HttpStore(endpoint, transport, timeout),
        RequestSizeLimit.DEFAULT,
        conflictTimeout,
        transport::close);
  }

  /** Returns the URL and the store's name, without credentials. */
  @Override
  public String toString() {
    return "MyClientProvider[" + endpoint + "]";
  }

  private static Optional<MyClientProvider> variable(
      Map<String, String> environment, String name, Function<String, MyClientProvider> setting) {
    try {
      return Optional.ofNullable(environment.get(name)).filter(v -> !v.isBlank()).map(setting);
    } catch (IllegalArgumentException e) {
      throw new IllegalStateException(name + " is not valid. " + e.getMessage(), e);
    }
  }
}
