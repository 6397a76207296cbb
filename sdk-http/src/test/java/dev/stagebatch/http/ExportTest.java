package dev.stagebatch.http;

import static dev.stagebatch.http.Script.HANG_UP;
import static dev.stagebatch.http.Script.page;
import static dev.stagebatch.http.Script.problem;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.StoreUnavailableException;
import dev.stagebatch.internal.protocol.HttpNames;
import dev.stagebatch.internal.protocol.ProblemCode;
import dev.stagebatch.internal.protocol.Store;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;
import mockwebserver3.MockResponse;
import mockwebserver3.SocketEffect;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

@Timeout(20)
class ExportTest {
  private static final String LINES = "{\"id\":1}\n{\"id\":2}\n";

  @AutoClose final Script script = new Script();
  private final ByteArrayOutputStream out = new ByteArrayOutputStream();
  private final List<Long> announced = new ArrayList<>();

  @Test
  void isRetriedUntilItStarts() {
    script.replies(HANG_UP, problem(ProblemCode.UNAVAILABLE), page(200), lines(LINES, 2).build());

    export(Duration.ofSeconds(30));

    assertThat(out.toString(UTF_8)).isEqualTo(LINES);
    assertThat(announced).containsExactly(2L);
  }

  @Test
  void outlastsTheDeadlineWhileBytesFlow() {
    script.replies(lines(LINES, 2).throttleBody(1, 90, TimeUnit.MILLISECONDS).build());

    export(Duration.ofSeconds(1));

    assertThat(out.toString(UTF_8)).isEqualTo(LINES);
  }

  static Stream<MockResponse> cutShort() {
    return Stream.of(
        lines(LINES, 3).build(),
        lines(LINES.strip(), 2).build(),
        lines(LINES, 2).onResponseBody(new SocketEffect.CloseSocket()).build(),
        lines(LINES, 2).bodyDelay(15, TimeUnit.SECONDS).build());
  }

  @ParameterizedTest
  @MethodSource("cutShort")
  void thatIsCutShortFailsAndIsNotStartedAgain(MockResponse reply) {
    script.replies(reply, lines(LINES, 2).build());

    assertThatThrownBy(() -> export(Duration.ofSeconds(1)))
        .isInstanceOf(StoreUnavailableException.class)
        .hasMessageContaining("cut short");
    assertThat(announced).hasSize(1);
  }

  @Test
  void thatGoesOnPastItsCountFails() {
    script.replies(lines(LINES + "{", 2).build());

    assertThatThrownBy(() -> export(Duration.ofSeconds(30)))
        .hasMessageContaining("past the 2 lines");
  }

  @Test
  void doesNotBlameTheStoreForAFailingTarget() throws IOException {
    OutputStream closed = OutputStream.nullOutputStream();
    closed.close();
    Store store = script.replies(lines(LINES, 2).build()).store(Duration.ofSeconds(30));

    assertThatThrownBy(() -> store.admin().export(count -> closed))
        .isInstanceOf(UncheckedIOException.class);
    assertThat(script.requests).hasSize(1);
  }

  private void export(Duration timeout) {
    script
        .store(timeout)
        .admin()
        .export(
            count -> {
              announced.add(count);
              return out;
            });
  }

  private static MockResponse.Builder lines(String body, long count) {
    return new MockResponse.Builder().setHeader(HttpNames.COUNT_HEADER, count).body(body);
  }
}
