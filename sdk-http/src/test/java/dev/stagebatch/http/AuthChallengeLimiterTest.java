package dev.stagebatch.http;

import static dev.stagebatch.http.Script.APPLIED;
import static dev.stagebatch.http.Script.BATCH;
import static dev.stagebatch.http.Script.HANG_UP;
import static dev.stagebatch.http.Script.page;
import static dev.stagebatch.http.Script.problem;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.assertj.core.util.Throwables.getStackTrace;

import dev.stagebatch.MyClient;
import dev.stagebatch.OutcomeUnknownException;
import dev.stagebatch.PermissionDeniedException;
import dev.stagebatch.internal.protocol.Problem;
import dev.stagebatch.internal.protocol.ProblemCode;
import java.net.Proxy;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import okhttp3.Authenticator;
import okhttp3.OkHttpClient;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A 401 or a 407, and the authenticators of a lent client. */
@Timeout(20)
class AuthChallengeLimiterTest {
  private static final String SECRET = "s3cr3t-w0rd";
  private static final String PASSWORD = "Basic " + SECRET;

  @AutoClose final Script script = new Script();
  @AutoClose final Relay relay = new Relay(script);
  private final AtomicInteger serial = new AtomicInteger();

  @Test
  void aPasswordThatTheProxyRefusesIsSentOnce() {
    script.replies(page(407));

    assertDenied(proxied(giving(() -> PASSWORD)), "407", "proxyAuthenticator");
    assertThat(script.headers("Proxy-Authorization")).containsExactly(null, PASSWORD);
  }

  @Test
  void aPasswordThatTheServerRefusesIsSentOnceAndItsEchoIsHidden() {
    script.replies(problem(new Problem(ProblemCode.UNAUTHENTICATED, "You sent " + PASSWORD, null)));

    assertDenied(direct(giving(() -> PASSWORD)), "401", "Basic ***");
    assertThat(script.headers("Authorization")).containsExactly(null, PASSWORD);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aPasswordThatATunnelRefusesIsSentOnce(boolean keepAlive) {
    relay.tunnelOnlyFor("Basic other", keepAlive);

    assertDenied(tunnelled(giving(() -> PASSWORD)), "407", "proxyAuthenticator");
    assertThat(relay.connects).singleElement().asString().contains(PASSWORD);
  }

  @Test
  void aTunnelWithoutAnAuthenticatorIsNotTriedAgain() {
    relay.tunnelOnlyFor(PASSWORD, true);

    assertDenied(tunnelled(Authenticator.NONE), "407", "proxyAuthenticator");
    assertThat(relay.connects).hasSize(1);
  }

  @Test
  void a407FromAProxyThatTheClientDoesNotKnowIsNotTriedAgain() {
    script.replies(page(407));

    assertDenied(direct(Authenticator.NONE), "407", "proxyAuthenticator");
    assertThat(script.requests).hasSize(1);
  }

  @Test
  void credentialsThatAreAlwaysNewAndAlwaysWrongEndAfterFive() {
    script.replies(page(401));
    assertDenied(direct(giving(this::fresh)), "401");
    assertThat(serial.getAndSet(0)).isEqualTo(5);

    script.replies(page(407));
    assertDenied(proxied(giving(this::fresh)), "407");
    assertThat(serial.getAndSet(0)).isEqualTo(5);

    relay.tunnelOnlyFor("Basic other", true);
    assertDenied(tunnelled(giving(this::fresh)), "407");
    assertThat(relay.connects).hasSize(5);
  }

  @Test
  void aRefusalAfterALostReplyLeavesTheOutcomeUnknown() {
    script.replies(HANG_UP, page(407));

    assertThatThrownBy(() -> proxied(giving(() -> PASSWORD)).apply(BATCH))
        .isInstanceOf(OutcomeUnknownException.class)
        .hasMessageContaining("407");
  }

  @Test
  void theSamePasswordAnswersTheProxyOnEveryCall() {
    MyClient client = proxied(giving(() -> PASSWORD));

    for (int call = 0; call < 7; call++) {
      script.replies(page(407), APPLIED);
      client.apply(BATCH);
    }

    assertThat(script.headers("Proxy-Authorization")).hasSize(14).endsWith(null, PASSWORD);
  }

  @Test
  void anExpiredTokenIsRefreshed() {
    script.replies(page(401), page(401), APPLIED);

    direct(giving(this::fresh)).apply(BATCH);

    assertThat(script.headers("Authorization")).containsExactly(null, PASSWORD + 1, PASSWORD + 2);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aTunnelOpensForAnAuthenticatorThatWaitsForTheChallengeAndRefreshes(boolean keepAlive) {
    script.replies(APPLIED);
    relay.tunnelOnlyFor(PASSWORD + 2, keepAlive);
    MyClient client =
        tunnelled(
            (route, challenge) ->
                challenge.challenges().get(0).scheme().equals("Basic")
                    ? giving(this::fresh).authenticate(route, challenge)
                    : null);

    client.apply(BATCH);
    client.apply(BATCH);

    assertThat(relay.connects).as("both calls use one tunnel").hasSize(3);
  }

  private String fresh() {
    return PASSWORD + serial.incrementAndGet();
  }

  private static void assertDenied(MyClient client, String... words) {
    Throwable thrown = catchThrowable(() -> client.apply(BATCH));

    assertThat(thrown).isInstanceOf(PermissionDeniedException.class).hasMessageContainingAll(words);
    assertThat(getStackTrace(thrown)).doesNotContain(SECRET);
  }

  private static Authenticator giving(Supplier<String> credentials) {
    return (route, challenge) ->
        challenge
            .request()
            .newBuilder()
            .header(
                challenge.code() == 407 ? "Proxy-Authorization" : "Authorization",
                credentials.get())
            .build();
  }

  private MyClient direct(Authenticator authenticator) {
    return client(script.url(), new OkHttpClient.Builder().authenticator(authenticator));
  }

  /** The script plays the proxy as well as the store. */
  private MyClient proxied(Authenticator authenticator) {
    return client(
        script.url(),
        new OkHttpClient.Builder()
            .proxy(script.server.getProxyAddress())
            .proxyAuthenticator(authenticator));
  }

  private MyClient tunnelled(Authenticator authenticator) {
    return client(
        script.url().replace("http:", "https:"),
        script
            .useTls()
            .proxy(new Proxy(Proxy.Type.HTTP, relay.address()))
            .proxyAuthenticator(authenticator));
  }

  private MyClient client(String url, OkHttpClient.Builder http) {
    return script.client(
        plain -> MyClientProvider.at(url).httpClient(http.build()).timeout(Duration.ofSeconds(15)));
  }
}
