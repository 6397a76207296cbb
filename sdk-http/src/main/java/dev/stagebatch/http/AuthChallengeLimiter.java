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
 * Lets a user's authenticator answer a 401 or a 407 for as long as it has something new to say.
 * OkHttp would ask it 20 times, and for a tunnel without end.
 */
final class AuthChallengeLimiter implements Authenticator {
  /** Enough for handshakes of several steps. One that signs each answer anew never repeats. */
  private static final int MOST_ANSWERS = 5;

  private final Authenticator authenticator;
  private final String header;

  /** A proxy's 407 that OkHttp would not hand over as a reply. */
  static final class Unmet extends IOException {
    private static final long serialVersionUID = 1;

    /** Where there are several routes, OkHttp adds the failures of later ones to the first. */
    static boolean isIn(Throwable failure) {
      return failure instanceof Unmet
          || Arrays.stream(failure.getSuppressed()).anyMatch(Unmet.class::isInstance);
    }
  }

  /** Travels as a request's tag, since a tunnel's replies do not link to the earlier ones. */
  private record Answers(int count) {}

  private AuthChallengeLimiter(Authenticator authenticator, String header) {
    this.authenticator = authenticator;
    this.header = header;
  }

  static OkHttpClient.Builder limit(OkHttpClient http) {
    return http.newBuilder()
        .authenticator(new AuthChallengeLimiter(http.authenticator(), Authorization.HEADER))
        .proxyAuthenticator(
            new AuthChallengeLimiter(http.proxyAuthenticator(), Authorization.PROXY_HEADER));
  }

  @Override
  public @Nullable Request authenticate(@Nullable Route route, Response challenge)
      throws IOException {
    Request answer = newAnswer(route, challenge);
    // OkHttp makes up a challenge before each tunnel, and that one may go unanswered.
    boolean refusesTunnel =
        challenge.request().method().equals("CONNECT")
            && !"OkHttp-Preemptive".equals(challenge.header("Proxy-Authenticate"));
    if (answer == null && refusesTunnel) {
      throw new Unmet();
    }
    return answer;
  }

  private @Nullable Request newAnswer(@Nullable Route route, Response challenge)
      throws IOException {
    Request refused = challenge.request();
    Answers earlier = refused.tag(Answers.class);
    int count = earlier == null ? 0 : earlier.count();
    Request answer = count < MOST_ANSWERS ? authenticator.authenticate(route, challenge) : null;
    return answer == null || repeats(answer, refused)
        ? null
        : answer.newBuilder().tag(Answers.class, new Answers(count + 1)).build();
  }

  /** An answer without the header may rely on a cookie, or on an interceptor that adds it. */
  private boolean repeats(Request answer, Request refused) {
    String credentials = answer.header(header);
    return credentials != null && credentials.equals(refused.header(header));
  }
}
