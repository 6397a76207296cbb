package dev.stagebatch.http;

import java.io.IOException;
import java.util.Arrays;
import okhttp3.Authenticator;
import okhttp3.OkHttpClient;
import okhttp3.Request;
import okhttp3.Response;
import okhttp3.Route;
import org.jspecify.annotations.Nullable;

/**
 * Stops a user's authenticator from answering 401 or 407 challenges once it repeats credentials or
 * has answered too often. OkHttp alone would ask 20 times, and endlessly for a proxy tunnel.
 */
final class AuthChallengeLimiter implements Authenticator {
  /** Allows multi-step handshakes, yet stops an authenticator whose answers always differ. */
  private static final int MAX_ANSWERS = 5;

  private final Authenticator authenticator;
  private final String header;

  /** Reports a proxy's 407 in the cases where OkHttp would not return the 407 as a response. */
  static final class ProxyAuthException extends IOException {
    private static final long serialVersionUID = 1;

    static boolean isIn(Throwable failure) {
      // If OkHttp tries several routes, it attaches later failures to the first as suppressed.
      return failure instanceof ProxyAuthException
          || Arrays.stream(failure.getSuppressed()).anyMatch(ProxyAuthException.class::isInstance);
    }
  }

  /** Counts answers in a request tag, since {@code priorResponse()} is null for a proxy tunnel. */
  private record AnswerCount(int count) {}

  private AuthChallengeLimiter(Authenticator authenticator, String header) {
    this.authenticator = authenticator;
    this.header = header;
  }

  static OkHttpClient.Builder limit(OkHttpClient http) {
    return http.newBuilder()
        .authenticator(new AuthChallengeLimiter(http.authenticator(), RequestCredentials.HEADER))
        .proxyAuthenticator(
            new AuthChallengeLimiter(http.proxyAuthenticator(), RequestCredentials.PROXY_HEADER));
  }

  @Override
  public @Nullable Request authenticate(@Nullable Route route, Response challenge)
      throws IOException {
    Request answer = newAnswer(route, challenge);
    // OkHttp fakes a challenge before it opens each tunnel. Ignoring that challenge is no failure.
    boolean refusesTunnel =
        challenge.request().method().equals("CONNECT")
            && !"OkHttp-Preemptive".equals(challenge.header("Proxy-Authenticate"));
    if (answer == null && refusesTunnel) {
      throw new ProxyAuthException();
    }
    return answer;
  }

  private @Nullable Request newAnswer(@Nullable Route route, Response challenge)
      throws IOException {
    Request refused = challenge.request();
    AnswerCount earlier = refused.tag(AnswerCount.class);
    int count = earlier == null ? 0 : earlier.count();
    Request answer = count < MAX_ANSWERS ? authenticator.authenticate(route, challenge) : null;
    return answer == null || repeats(answer, refused)
        ? null
        : answer.newBuilder().tag(AnswerCount.class, new AnswerCount(count + 1)).build();
  }

  private boolean repeats(Request answer, Request refused) {
    // An answer without a credentials header is no repeat: it may use a cookie or an interceptor.
    String credentials = answer.header(header);
    return credentials != null && credentials.equals(refused.header(header));
  }
}
