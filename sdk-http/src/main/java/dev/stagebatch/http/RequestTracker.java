package dev.stagebatch.http;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.http.RequestFailure.Category;
import dev.stagebatch.internal.common.Deadline;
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

/** One attempt on its way through OkHttp. It knows whether any byte of it can have left. */
final class RequestTracker {
  private final Thread caller = Thread.currentThread();
  private final int silenceMillis;
  private volatile Deadline deadline;
  private volatile @Nullable Call call;
  private volatile boolean sent;
  private volatile boolean repeated;
  private volatile boolean multiplexed;
  private volatile @Nullable Request transmitted;
  private volatile @Nullable Http2SocketWatch sharedSocket;

  RequestTracker(Deadline deadline, Duration silence) {
    this.deadline = deadline;
    this.silenceMillis = (int) Math.min(Integer.MAX_VALUE, silence.toMillis() + 1);
  }

  /**
   * Adds the hooks, the one on the network last, so that nothing stands between it and the wire.
   */
  static OkHttpClient.Builder observe(OkHttpClient.Builder http) {
    return http.addInterceptor(chain -> of(chain).limitSilence(chain))
        .addNetworkInterceptor(chain -> of(chain).transmit(chain));
  }

  Call prepare(OkHttpClient http, Request.Builder request) {
    Call prepared = http.newCall(request.tag(RequestTracker.class, this).build());
    call = prepared;
    return prepared;
  }

  /** Returns whether a user's interceptor sent it again, which hides how the first copy ended. */
  boolean wasRepeated() {
    return repeated;
  }

  /** Returns whether its failure may mean that the connection is dead, and still in the pool. */
  boolean castsDoubtOnConnections() {
    // An interrupt proves nothing, but over HTTP/1 it at least closes the one connection.
    return sent && (multiplexed || !caller.isInterrupted());
  }

  boolean shouldStop() {
    return caller.isInterrupted() || deadline.hasPassed();
  }

  void liftDeadline() {
    deadline = Deadline.after(Deadline.FOREVER);
  }

  /** Cancels it after an interrupt or its deadline, and frees it from a write that is stuck. */
  void stopIfDue() {
    boolean due = shouldStop();
    if (due) {
      requireNonNull(call).cancel();
    }
    Http2SocketWatch socket = sharedSocket;
    if (socket != null) {
      socket.closeIfStuck(due);
    }
  }

  /** Ends it now, with no regard for other calls on its connection. */
  void abort() {
    requireNonNull(call).cancel();
    Http2SocketWatch socket = sharedSocket;
    if (socket != null) {
      socket.close();
    }
  }

  RequestFailure hideCredentialsIn(RequestFailure failure) {
    Request request = transmitted;
    RequestFailure hidden = failure;
    if (request != null) {
      for (Authorization credentials : Authorization.in(request)) {
        hidden = credentials.hideIn(hidden);
      }
    }
    return hidden;
  }

  /** Says what a failure of this attempt proves. */
  RequestFailure explain(Throwable failure) {
    if (failure instanceof InterruptedException) {
      // Kotlin code throws this undeclared while it connects, and the flag is then clear.
      caller.interrupt();
    } else if (!(failure instanceof IOException)) {
      String why =
          failure instanceof LinkageError unlinked
              ? DependencyConflictCheck.explain(unlinked)
              : "The HTTP client threw " + failure + ".";
      return new RequestFailure(sent ? Category.BROKEN : Category.REFUSED, why, failure);
    }
    if (!sent && AuthChallengeLimiter.Unmet.isIn(failure)) {
      return ErrorReplyClassifier.ofProxyCredentials();
    }
    if (!sent && isDistrust(failure)) {
      return new RequestFailure(
          Category.REFUSED,
          "The server's certificate is not trusted. Check the host name, or pass an httpClient"
              + " that trusts it. The command takes -Djavax.net.ssl.trustStore.",
          failure);
    }
    if (!sent && String.valueOf(failure.getMessage()).contains("unrecognized SSL message")) {
      return new RequestFailure(
          Category.REFUSED,
          "The server does not speak TLS on this port. Start the URL with http://.",
          failure);
    }
    boolean silent = failure instanceof SocketTimeoutException || requireNonNull(call).isCanceled();
    String detail = silent ? "." : " (" + failure + ").";
    return sent
        ? new RequestFailure(
            Category.LOST, "The request was sent, but no whole reply came" + detail, failure)
        : new RequestFailure(Category.BUSY, "The request could not be sent" + detail, failure);
  }

  private static boolean isDistrust(Throwable failure) {
    return failure instanceof SSLPeerUnverifiedException
        || failure.getCause() instanceof CertificateException;
  }

  /** An interceptor may build a new request without the tag, but the call keeps the first one. */
  private static RequestTracker of(Interceptor.Chain chain) {
    return requireNonNull(chain.call().request().tag(RequestTracker.class));
  }

  private Response limitSilence(Interceptor.Chain chain) throws IOException {
    return chain
        .withReadTimeout(silenceMillis, TimeUnit.MILLISECONDS)
        .withWriteTimeout(silenceMillis, TimeUnit.MILLISECONDS)
        .proceed(chain.request());
  }

  private Response transmit(Interceptor.Chain chain) throws IOException {
    if (shouldStop()) {
      throw new SocketTimeoutException("The call ended before its request was sent.");
    }
    if (sent) {
      repeated = true;
    }
    sent = true;
    transmitted = chain.request();
    Connection connection = requireNonNull(chain.connection());
    multiplexed = Http2SocketWatch.carries(connection);
    Response response = multiplexed ? share(connection, chain) : chain.proceed(chain.request());
    if (response.code() == 401 || response.code() == 407) {
      // This copy is known to be unprocessed, so an authenticator may send another.
      sent = false;
    }
    if (response.code() == 407 && connection.route().proxy().type() != Proxy.Type.HTTP) {
      // OkHttp would report it as a broken connection, which is worth another attempt.
      response.close();
      throw new AuthChallengeLimiter.Unmet();
    }
    return RetryAfter.defuse(response);
  }

  private Response share(Connection connection, Interceptor.Chain chain) throws IOException {
    Http2SocketWatch socket =
        new Http2SocketWatch(connection.socket(), Duration.ofMillis(silenceMillis));
    sharedSocket = socket;
    try {
      return chain.proceed(socket.watch(chain.request()));
    } finally {
      sharedSocket = null;
    }
  }
}
