package dev.stagebatch.http;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.internal.protocol.RequestFailure;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import okhttp3.Call;
import okhttp3.ConnectionPool;
import okhttp3.OkHttpClient;
import okhttp3.Request;
import okhttp3.Response;
import org.jspecify.annotations.Nullable;

/**
 * Owns a client's connections. Its OkHttp client neither retries failures nor follows redirects.
 */
final class HttpTransport implements AutoCloseable {
  /** With OkHttp's default of five, every thread beyond the fifth would keep reconnecting. */
  private static final int IDLE_CONNECTIONS = 256;

  /** Common servers and proxies have longer idle timeouts, so the client closes first. */
  private static final int IDLE_SECONDS = 25;

  private final CancellationWatchdog watchdog = new CancellationWatchdog();
  private final CountDownLatch closed = new CountDownLatch(1);
  private final AtomicReference<OkHttpClient> current;

  HttpTransport(@Nullable OkHttpClient userClient) {
    OkHttpClient template = userClient == null ? new OkHttpClient() : userClient;
    this.current =
        new AtomicReference<>(
            withNewPool(
                HttpRequestAttempt.observe(AuthChallengeLimiter.limit(template))
                    .socketFactory(new NoDelaySocketFactory(template.socketFactory()))
                    .retryOnConnectionFailure(false)
                    .followRedirects(false)
                    .callTimeout(Duration.ZERO)
                    .cache(null)));
  }

  /** Sends the request once and reads the reply, on the caller's thread. */
  <T> T send(HttpRequestAttempt httpAttempt, Request.Builder request, StoreCallSpec<T> call)
      throws RequestFailure {
    OkHttpClient http = requireNonNull(current.get());
    Call httpCall = httpAttempt.prepare(http, request);
    watchdog.watch(httpAttempt);
    if (isClosed() || httpAttempt.shouldStop()) {
      httpCall.cancel();
    }
    try {
      return exchange(httpCall, httpAttempt, call);
    } catch (RequestFailure failure) {
      if (failure.getCause() instanceof IOException && httpAttempt.mayHaveLeftDeadConnection()) {
        retirePoolOf(http);
      }
      throw failure;
    } finally {
      watchdog.release(httpAttempt);
      if (isClosed() || current.get() != http) {
        http.connectionPool().evictAll();
      }
    }
  }

  /** Sleeps for the given time, or until the thread is interrupted or this transport closes. */
  void pause(Duration pause) {
    try {
      closed.await(pause.toNanos(), TimeUnit.NANOSECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  boolean isClosed() {
    return closed.getCount() == 0;
  }

  @Override
  public void close() {
    closed.countDown();
    watchdog.close();
    requireNonNull(current.get()).connectionPool().evictAll();
  }

  private static <T> T exchange(
      Call httpCall, HttpRequestAttempt httpAttempt, StoreCallSpec<T> call) throws RequestFailure {
    try (Response response = execute(httpCall, httpAttempt)) {
      if (call.streamed() && response.isSuccessful()) {
        httpAttempt.removeDeadline();
      }
      return call.reader().read(response);
    } catch (IOException e) {
      throw httpAttempt.explain(e);
    } catch (RuntimeException | LinkageError e) {
      // An export writes to the caller's own stream, whose exceptions must pass through unchanged.
      if (call.streamed()) {
        throw e;
      }
      throw httpAttempt.explain(e);
    }
  }

  private static Response execute(Call httpCall, HttpRequestAttempt httpAttempt)
      throws RequestFailure {
    try {
      return httpCall.execute();
    } catch (Exception | LinkageError e) {
      throw httpAttempt.explain(e);
    }
  }

  /**
   * Switches to a new pool, because whatever broke one connection has probably broken the others.
   * Evicting would miss an HTTP/2 connection that other calls are using, and closing that
   * connection would fail those calls needlessly. They finish in the old pool, and the last call
   * empties it.
   */
  private void retirePoolOf(OkHttpClient http) {
    current.compareAndSet(http, withNewPool(http.newBuilder()));
  }

  private static OkHttpClient withNewPool(OkHttpClient.Builder http) {
    // A private pool can be emptied without touching the connections of the user's OkHttp client.
    // It also holds only one host, so OkHttp never coalesces HTTP/2 connections. On a coalesced
    // connection, OkHttp would resend a request after a 421.
    return http.connectionPool(new ConnectionPool(IDLE_CONNECTIONS, IDLE_SECONDS, TimeUnit.SECONDS))
        .build();
  }
}
