package dev.stagebatch.http;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.MyClient;
import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.protocol.RequestSizeLimit;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import okhttp3.OkHttpClient;
import org.jspecify.annotations.Nullable;

/**
 * Makes clients of a store server. It is immutable and thread-safe: each method returns a new
 * provider. A bad argument is an {@link IllegalArgumentException} from the method that received it.
 */
public final class MyClientProvider {
  private static final Duration DEFAULT_TIMEOUT = Duration.ofSeconds(30);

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
   * Starts from a server's base URL, such as {@code http://localhost:7070}. It may have a path. A
   * user name and password in it are sent as basic authentication, unless there is a token.
   *
   * @throws IllegalStateException if the class path has an OkHttp, Okio or Kotlin that is too old
   */
  public static MyClientProvider at(String url) {
    DependencyConflictCheck.check();
    return new MyClientProvider(
        StoreEndpoint.at(url), DEFAULT_TIMEOUT, StoreClient.DEFAULT_CONFLICT_TIMEOUT, null);
  }

  /**
   * Starts from {@code STAGEBATCH_URL} and, if they are set, {@code STAGEBATCH_STORE} and {@code
   * STAGEBATCH_TOKEN}.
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

  /** Chooses one of the server's stores. The default is {@code default}. */
  public MyClientProvider store(String name) {
    return new MyClientProvider(endpoint.withStore(name), timeout, conflictTimeout, httpClient);
  }

  /** Sends this bearer token. White space around it is ignored. */
  public MyClientProvider token(String token) {
    Authorization.bearer(requireNonNull(token, "token"));
    return token(() -> token);
  }

  /**
   * Asks for the bearer token before every attempt, on the calling thread, so that it can rotate.
   * If the supplier throws, the call ends with a {@link dev.stagebatch.StoreException}.
   */
  public MyClientProvider token(Supplier<String> token) {
    return new MyClientProvider(
        endpoint.withToken(requireNonNull(token, "token")), timeout, conflictTimeout, httpClient);
  }

  /**
   * Sets how long a request is tried without an answer, retries included. The default is 30
   * seconds. Waiting for a staged batch does not count while the store keeps answering.
   */
  public MyClientProvider timeout(Duration timeout) {
    if (timeout.isNegative() || timeout.isZero()) {
      throw new IllegalArgumentException(
          "The timeout must be positive, but it is " + timeout + ".");
    }
    Duration bounded = Collections.min(List.of(timeout, Deadline.FOREVER));
    return new MyClientProvider(endpoint, bounded, conflictTimeout, httpClient);
  }

  /**
   * Sets for how long a block that conflicts is run again. The default is 30 seconds. With zero, a
   * block runs once.
   */
  public MyClientProvider conflictTimeout(Duration conflictTimeout) {
    if (conflictTimeout.isNegative()) {
      throw new IllegalArgumentException(
          "The conflict timeout must not be negative, but it is " + conflictTimeout + ".");
    }
    return new MyClientProvider(endpoint, timeout, conflictTimeout, httpClient);
  }

  /**
   * Takes TLS, proxy, DNS, authenticators, interceptors and listeners from this client, which is
   * never changed or shut down. Its retries, redirects, cache, connection pool and timeouts, except
   * the one for connecting, are not used.
   */
  public MyClientProvider httpClient(OkHttpClient httpClient) {
    return new MyClientProvider(
        endpoint, timeout, conflictTimeout, requireNonNull(httpClient, "httpClient"));
  }

  /**
   * Returns a new client, without a network call. Share it between threads, and close it at the
   * end: that cuts short the calls in progress, and later ones throw {@link IllegalStateException}.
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
