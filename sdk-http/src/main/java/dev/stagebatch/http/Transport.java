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
final class Transport implements AutoCloseable {
  /** With OkHttp's five, every thread beyond the fifth would keep reconnecting. */
  private static final int IDLE_CONNECTIONS = 256;

  /** Below the idle timeouts of common servers and proxies, so that this side closes first. */
  private static final int IDLE_SECONDS = 25;

  private final Watchdog watchdog = new Watchdog();
  private final CountDownLatch closed = new CountDownLatch(1);
  private final AtomicReference<OkHttpClient> current;

  Transport(@Nullable OkHttpClient lent) {
    OkHttpClient template = lent == null ? new OkHttpClient() : lent;
    this.current =
        new AtomicReference<>(
            withNewPool(
                Flight.observe(Challenges.limit(template))
                    .socketFactory(new NoDelaySockets(template.socketFactory()))
                    .retryOnConnectionFailure(false)
                    .followRedirects(false)
                    .callTimeout(Duration.ZERO)
                    .cache(null)));
  }

  /** Makes one attempt, on the caller's thread. */
  <T> T send(Flight flight, Request.Builder request, Question<T> question) throws Setback {
    OkHttpClient http = requireNonNull(current.get());
    Call call = flight.prepare(http, request);
    watchdog.watch(flight);
    if (isClosed() || flight.shouldStop()) {
      call.cancel();
    }
    try {
      return exchange(call, flight, question);
    } catch (Setback setback) {
      if (setback.getCause() instanceof IOException && flight.castsDoubtOnConnections()) {
        retirePoolOf(http);
      }
      throw setback;
    } finally {
      watchdog.release(flight);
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

  private static <T> T exchange(Call call, Flight flight, Question<T> question) throws Setback {
    try (Response response = execute(call, flight)) {
      if (question.streamed() && response.isSuccessful()) {
        flight.liftDeadline();
      }
      return question.reader().read(response);
    } catch (IOException e) {
      throw flight.explain(e);
    } catch (RuntimeException | LinkageError e) {
      // An export's target is the caller's own code, and so are its exceptions.
      if (question.streamed()) {
        throw e;
      }
      throw flight.explain(e);
    }
  }

  private static Response execute(Call call, Flight flight) throws Setback {
    try {
      return call.execute();
    } catch (Exception | LinkageError e) {
      throw flight.explain(e);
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
