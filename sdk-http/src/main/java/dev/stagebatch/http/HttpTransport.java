package dev.stagebatch.http;

import static java.util.Objects.requireNonNull;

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

/** One client's connections, and an OkHttp that sends a request once and only where it is told. */
final class HttpTransport implements AutoCloseable {
  /** With OkHttp's five, every thread beyond the fifth would keep reconnecting. */
  private static final int IDLE_CONNECTIONS = 256;

  /** Below the idle timeouts of common servers and proxies, so that this side closes first. */
  private static final int IDLE_SECONDS = 25;

  private final CancellationWatchdog watchdog = new CancellationWatchdog();
  private final CountDownLatch closed = new CountDownLatch(1);
  private final AtomicReference<OkHttpClient> current;

  HttpTransport(@Nullable OkHttpClient lent) {
    OkHttpClient template = lent == null ? new OkHttpClient() : lent;
    this.current =
        new AtomicReference<>(
            withNewPool(
                RequestTracker.observe(AuthChallengeLimiter.limit(template))
                    .socketFactory(new NoDelaySocketFactory(template.socketFactory()))
                    .retryOnConnectionFailure(false)
                    .followRedirects(false)
                    .callTimeout(Duration.ZERO)
                    .cache(null)));
  }

  /** Makes one attempt, on the caller's thread. */
  <T> T send(RequestTracker tracker, Request.Builder request, StoreCall<T> call)
      throws RequestFailure {
    OkHttpClient http = requireNonNull(current.get());
    Call httpCall = tracker.prepare(http, request);
    watchdog.watch(tracker);
    if (isClosed() || tracker.shouldStop()) {
      httpCall.cancel();
    }
    try {
      return exchange(httpCall, tracker, call);
    } catch (RequestFailure failure) {
      if (failure.getCause() instanceof IOException && tracker.castsDoubtOnConnections()) {
        retirePoolOf(http);
      }
      throw failure;
    } finally {
      watchdog.release(tracker);
      if (isClosed() || current.get() != http) {
        http.connectionPool().evictAll();
      }
    }
  }

  /** Waits, but not past an interrupt or {@link #close()}. */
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

  private static <T> T exchange(Call httpCall, RequestTracker tracker, StoreCall<T> call)
      throws RequestFailure {
    try (Response response = execute(httpCall, tracker)) {
      if (call.streamed() && response.isSuccessful()) {
        tracker.liftDeadline();
      }
      return call.reader().read(response);
    } catch (IOException e) {
      throw tracker.explain(e);
    } catch (RuntimeException | LinkageError e) {
      // An export's target is the caller's own code, and so are its exceptions.
      if (call.streamed()) {
        throw e;
      }
      throw tracker.explain(e);
    }
  }

  private static Response execute(Call httpCall, RequestTracker tracker) throws RequestFailure {
    try {
      return httpCall.execute();
    } catch (Exception | LinkageError e) {
      throw tracker.explain(e);
    }
  }

  /**
   * Whatever broke one connection has most likely broken the others. Emptying the pool would leave
   * an HTTP/2 connection that has other calls in it, and closing that would fail them, though it
   * may be sound. So they go on in the old pool, and the last of them closes it.
   */
  private void retirePoolOf(OkHttpClient http) {
    current.compareAndSet(http, withNewPool(http.newBuilder()));
  }

  /**
   * A pool of its own can be emptied without touching the lender's connections. And with one host
   * in it, HTTP/2 never coalesces, which is when OkHttp would resend after a 421.
   */
  private static OkHttpClient withNewPool(OkHttpClient.Builder http) {
    return http.connectionPool(new ConnectionPool(IDLE_CONNECTIONS, IDLE_SECONDS, TimeUnit.SECONDS))
        .build();
  }
}
