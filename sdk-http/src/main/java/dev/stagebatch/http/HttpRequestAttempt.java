package dev.stagebatch.http;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.protocol.RequestFailure;
import dev.stagebatch.internal.protocol.RequestFailure.Category;
import java.io.IOException;
import java.net.Proxy;
import java.net.SocketTimeoutException;
import java.security.cert.CertificateException;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import javax.net.ssl.SSLPeerUnverifiedException;
import okhttp3.Call;
import okhttp3.Connection;
import okhttp3.Interceptor;
import okhttp3.OkHttpClient;
import okhttp3.Request;
import okhttp3.Response;
import org.jspecify.annotations.Nullable;

/**
 * Follows one request through OkHttp. It applies the timeouts, can cancel the request, and records
 * whether any of it may have been sent, which decides what a failure means.
 */
final class HttpRequestAttempt {
  private final Thread caller = Thread.currentThread();
  private final int idleTimeoutMillis;
  private volatile Deadline deadline;
  private volatile @Nullable Call call;
  private volatile boolean sent;
  private volatile boolean resent;
  private volatile boolean multiplexed;
  private volatile @Nullable Request transmitted;
  private volatile @Nullable StuckHttp2SocketCloser socketWatch;

  HttpRequestAttempt(Deadline deadline, Duration idleTimeout) {
    this.deadline = deadline;
    this.idleTimeoutMillis = (int) Math.min(Integer.MAX_VALUE, idleTimeout.toMillis() + 1);
  }

  /** Adds this class's interceptors. Its network interceptor must be last, next to the socket. */
  static OkHttpClient.Builder observe(OkHttpClient.Builder http) {
    return http.addInterceptor(chain -> of(chain).applyIdleTimeout(chain))
        .addNetworkInterceptor(chain -> of(chain).transmit(chain));
  }

  Call prepare(OkHttpClient http, Request.Builder request) {
    Call prepared = http.newCall(request.tag(HttpRequestAttempt.class, this).build());
    call = prepared;
    return prepared;
  }

  /** Returns whether a user's interceptor resent the request, hiding the first copy's outcome. */
  boolean wasResent() {
    return resent;
  }

  /** Returns whether this request's failure may mean that the pool holds a dead connection. */
  boolean mayHaveLeftDeadConnection() {
    // An interrupt does not show that the connection is healthy. Over HTTP/1, however, cancelling
    // the request closes its connection.
    return sent && (multiplexed || !caller.isInterrupted());
  }

  boolean shouldStop() {
    return caller.isInterrupted() || deadline.hasPassed();
  }

  void removeDeadline() {
    deadline = Deadline.after(Deadline.FOREVER);
  }

  /** Cancels the request after an interrupt or its deadline, and ends a stuck HTTP/2 write. */
  void cancelIfDue() {
    boolean due = shouldStop();
    if (due) {
      requireNonNull(call).cancel();
    }
    StuckHttp2SocketCloser socket = socketWatch;
    if (socket != null) {
      socket.closeIfStuck(due);
    }
  }

  /** Cancels the request at once, even if that fails other requests on the same connection. */
  void abort() {
    requireNonNull(call).cancel();
    StuckHttp2SocketCloser socket = socketWatch;
    if (socket != null) {
      socket.close();
    }
  }

  RequestFailure hideCredentialsIn(RequestFailure failure) {
    Request request = transmitted;
    RequestFailure hidden = failure;
    if (request != null) {
      for (RequestCredentials credentials : RequestCredentials.in(request)) {
        hidden = credentials.hideIn(hidden);
      }
    }
    return hidden;
  }

  /** Classifies an exception by its type, and by whether the request may have been sent. */
  RequestFailure explain(Throwable failure) {
    if (failure instanceof InterruptedException) {
      // OkHttp can throw this undeclared while it connects, which clears the interrupt flag.
      caller.interrupt();
    } else if (!(failure instanceof IOException)) {
      String reason =
          failure instanceof LinkageError unlinked
              ? DependencyConflictCheck.explain(unlinked)
              : "The HTTP client threw " + failure + ".";
      return new RequestFailure(sent ? Category.BROKEN : Category.REFUSED, reason, failure);
    }
    if (!sent && AuthChallengeLimiter.ProxyAuthException.isIn(failure)) {
      return ErrorReplyClassifier.ofProxyCredentials();
    }
    if (!sent && isUntrustedCertificate(failure)) {
      return new RequestFailure(
          Category.REFUSED,
          "The server's certificate is not trusted. Check the host name, or pass an httpClient"
              + " that trusts it. The command takes --cacert FILE.",
          failure);
    }
    if (!sent && String.valueOf(failure.getMessage()).contains("unrecognized SSL message")) {
      return new RequestFailure(
          Category.REFUSED,
          "The server does not speak TLS on this port. Start the URL with http://.",
          failure);
    }
    boolean timedOut =
        failure instanceof SocketTimeoutException || requireNonNull(call).isCanceled();
    String detail = timedOut ? "." : " (" + failure + ").";
    return sent
        ? new RequestFailure(
            Category.LOST, "The request was sent, but no whole reply came" + detail, failure)
        : new RequestFailure(Category.BUSY, "The request could not be sent" + detail, failure);
  }

  private static boolean isUntrustedCertificate(Throwable failure) {
    return failure instanceof SSLPeerUnverifiedException
        || failure.getCause() instanceof CertificateException;
  }

  private static HttpRequestAttempt of(Interceptor.Chain chain) {
    // An interceptor may replace the request and drop its tags, but the call keeps the original.
    return requireNonNull(chain.call().request().tag(HttpRequestAttempt.class));
  }

  private Response applyIdleTimeout(Interceptor.Chain chain) throws IOException {
    return chain
        .withReadTimeout(idleTimeoutMillis, TimeUnit.MILLISECONDS)
        .withWriteTimeout(idleTimeoutMillis, TimeUnit.MILLISECONDS)
        .proceed(chain.request());
  }

  private Response transmit(Interceptor.Chain chain) throws IOException {
    if (shouldStop()) {
      throw new SocketTimeoutException("The call ended before its request was sent.");
    }
    if (sent) {
      resent = true;
    }
    sent = true;
    transmitted = chain.request();
    Connection connection = requireNonNull(chain.connection());
    multiplexed = StuckHttp2SocketCloser.isHttp2(connection);
    Response response =
        multiplexed ? proceedOverHttp2(connection, chain) : chain.proceed(chain.request());
    if (response.code() == 401 || response.code() == 407) {
      // The store has not processed this request, so an authenticator may safely resend it.
      sent = false;
    }
    if (response.code() == 407 && connection.route().proxy().type() != Proxy.Type.HTTP) {
      // OkHttp would report this 407 as a broken connection, which the client would then retry.
      response.close();
      throw new AuthChallengeLimiter.ProxyAuthException();
    }
    return RetryAfter.normalizeForOkHttp(response);
  }

  private Response proceedOverHttp2(Connection connection, Interceptor.Chain chain)
      throws IOException {
    StuckHttp2SocketCloser socket =
        new StuckHttp2SocketCloser(connection.socket(), Duration.ofMillis(idleTimeoutMillis));
    socketWatch = socket;
    try {
      return chain.proceed(socket.watch(chain.request()));
    } finally {
      socketWatch = null;
    }
  }
}
