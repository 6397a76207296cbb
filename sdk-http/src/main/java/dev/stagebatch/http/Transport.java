package dev.stagebatch.http;

import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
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

  private final ConnectionPool pool =
      new ConnectionPool(IDLE_CONNECTIONS, IDLE_SECONDS, TimeUnit.SECONDS);
  private final Watchdog watchdog = new Watchdog();
  private final CountDownLatch closed = new CountDownLatch(1);
  private final OkHttpClient http;

  Transport(@Nullable OkHttpClient lent) {
    OkHttpClient template = lent == null ? new OkHttpClient() : lent;
    this.http =
        Flight.observe(template.newBuilder())
            // Its own pool can be emptied without touching the lender's connections. And with one
            // host in it, HTTP/2 never coalesces, which is when OkHttp would resend after a 421.
            .connectionPool(pool)
            .socketFactory(new NoDelaySockets(template.socketFactory()))
            .retryOnConnectionFailure(false)
            .followRedirects(false)
            .callTimeout(Duration.ZERO)
            .cache(null)
            .build();
  }

  /** Makes one attempt, on the caller's thread. */
  <T> T send(Flight flight, Request.Builder request, Question<T> question) throws Setback {
    Call call = flight.prepare(http, request);
    watchdog.watch(flight);
    if (isClosed() || flight.shouldStop()) {
      call.cancel();
    }
    try (Response response = execute(call, flight)) {
      if (question.streamed() && response.isSuccessful()) {
        flight.liftDeadline();
      }
      return question.reader().read(response);
    } catch (IOException e) {
      throw failed(flight, e);
    } catch (RuntimeException e) {
      // An export's target is the caller's own code, and so are its exceptions.
      if (question.streamed()) {
        throw e;
      }
      throw failed(flight, e);
    } finally {
      watchdog.release(flight);
      if (isClosed()) {
        pool.evictAll();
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
    pool.evictAll();
  }

  private Response execute(Call call, Flight flight) throws Setback {
    try {
      return call.execute();
    } catch (Exception e) {
      throw failed(flight, e);
    }
  }

  private Setback failed(Flight flight, Exception failure) {
    if (flight.wasSent() && !Thread.currentThread().isInterrupted()) {
      // Whatever closed this connection has most likely closed the idle ones too.
      pool.evictAll();
    }
    return flight.explain(failure);
  }
}
