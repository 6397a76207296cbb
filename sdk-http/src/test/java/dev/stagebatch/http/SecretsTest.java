package dev.stagebatch.http;

import static dev.stagebatch.http.Script.APPLIED;
import static dev.stagebatch.http.Script.BATCH;
import static dev.stagebatch.http.Script.HANG_UP;
import static dev.stagebatch.http.Script.ID;
import static dev.stagebatch.http.Script.json;
import static dev.stagebatch.http.Script.page;
import static dev.stagebatch.http.Script.problem;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.assertj.core.util.Throwables.getStackTrace;

import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import dev.stagebatch.MyClient;
import dev.stagebatch.OutcomeUnknownException;
import dev.stagebatch.StoreException;
import dev.stagebatch.internal.protocol.Problem;
import dev.stagebatch.internal.protocol.ProblemCode;
import java.util.Iterator;
import java.util.List;
import mockwebserver3.MockResponse;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.slf4j.LoggerFactory;

class SecretsTest {
  private static final String SECRET = "s3cr3t-w0rd";

  @AutoClose final Script script = new Script();

  @Test
  void retriesAreLoggedWithoutValuesOrTokens() {
    ch.qos.logback.classic.Logger logger =
        (ch.qos.logback.classic.Logger) LoggerFactory.getLogger("dev.stagebatch");
    ListAppender<ILoggingEvent> log = new ListAppender<>();
    log.start();
    logger.addAppender(log);
    script.replies(HANG_UP, echo(ProblemCode.UNAVAILABLE), json(200, "\"private words\""), APPLIED);

    script.client(p -> p.token(SECRET)).apply(BATCH);

    logger.detachAppender(log);
    assertThat(log.list)
        .extracting(ILoggingEvent::getFormattedMessage)
        .hasSize(3)
        .allSatisfy(
            line -> assertThat(line).contains("Retrying", ID).doesNotContain(SECRET, "private"));
  }

  @Test
  void aServerThatEchoesTheTokenCannotPutItInAnException() {
    MockResponse notHttp = new MockResponse.Builder().status("Bearer " + SECRET).build();
    MyClient client =
        script
            .replies(notHttp, echo(ProblemCode.FORBIDDEN))
            .client(provider -> provider.token(SECRET));

    assertThat(getStackTrace(catchThrowable(() -> client.apply(BATCH))))
        .contains("Bearer ***")
        .doesNotContain(SECRET);
  }

  @Test
  void credentialsInTheUrlAreSentButNeverShown() {
    MyClientProvider provider =
        MyClientProvider.at(script.url().replace("//", "//ada:" + SECRET + "@"));
    MyClient client = script.replies(page(401)).client(plain -> provider);

    String shown = getStackTrace(catchThrowable(() -> client.apply(BATCH))) + client + provider;

    assertThat(shown).contains(script.url()).doesNotContain(SECRET);
    assertThat(script.headers("Authorization"))
        .containsExactly(okhttp3.Credentials.basic("ada", SECRET));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"ftp://ada:%s@host", "ada:%s@host", "http://host?key=%s", "http://a:%s/@"})
  void aBadUrlIsRefusedWithoutItsSecret(String url) {
    assertThatThrownBy(() -> MyClientProvider.at(url.replace("%s", SECRET)))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageNotContaining(SECRET);
  }

  @ParameterizedTest
  @ValueSource(strings = {"\r\nX-Other: 1", " x", "é"})
  void aBadTokenIsRefusedWithoutBeingShownOrSent(String tail) {
    assertThatThrownBy(() -> MyClientProvider.at(script.url()).token(SECRET + tail))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageNotContaining(SECRET);

    Throwable thrown =
        catchThrowable(() -> script.client(p -> p.token(() -> SECRET + tail)).apply(BATCH));
    assertThat(thrown).isExactlyInstanceOf(StoreException.class);
    assertThat(getStackTrace(thrown)).doesNotContain(SECRET);
    assertThat(script.requests).isEmpty();
  }

  @Test
  void aSupplierThatFailsAfterALostReplyLeavesTheOutcomeUnknown() {
    Iterator<String> one = List.of(SECRET).iterator();
    MyClient client = script.replies(HANG_UP).client(provider -> provider.token(one::next));

    assertThatThrownBy(() -> client.apply(BATCH)).isInstanceOf(OutcomeUnknownException.class);
  }

  private static MockResponse echo(ProblemCode code) {
    return problem(new Problem(code, "You sent Bearer " + SECRET, null));
  }
}
