package dev.stagebatch.server.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.internal.json.JsonOut;
import dev.stagebatch.internal.protocol.HttpNames;
import dev.stagebatch.internal.protocol.Problem;
import dev.stagebatch.internal.protocol.ProblemCode;
import java.io.IOException;
import java.io.OutputStream;
import mockwebserver3.Dispatcher;
import mockwebserver3.MockResponse;
import mockwebserver3.MockWebServer;
import mockwebserver3.RecordedRequest;
import mockwebserver3.SocketEffect;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** How the commands end when the store, or the way to it, fails. */
@Timeout(60)
class StoreFailureTest {
  private static final String LINE = "{\"type\":\"t\",\"id\":\"a\",\"value\":1}\n";

  private final MockWebServer server = new MockWebServer();

  @BeforeEach
  void start() throws IOException {
    server.start();
  }

  @AfterEach
  void stop() {
    server.close();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"", LINE, LINE + "{\"type\":", LINE + "{\"type\":\"t\",\"id\":\"b\",\"value\":1}"})
  void anExportThatIsCutShortEndsInALineThatCannotBeImported(String received) {
    answer(new MockResponse.Builder().addHeader(HttpNames.COUNT_HEADER, 3).body(received));

    Run export = run().exporting();

    assertThat(export.exitCode()).isEqualTo(3);
    assertThat(export.err()).contains("cut short");
    assertThat(export.out()).startsWith(received);
    assertThat(export.out().lines()).last().asString().startsWith("INCOMPLETE_EXPORT");
    assertThat(run().in(export.out()).importing("-").exitCode()).isEqualTo(2);
    assertThat(server.getRequestCount()).isOne();
  }

  @Test
  void anOutputThatFailsIsAnErrorWhetherAtTheEndOrBefore() {
    for (int lines : new int[] {1, 10_000}) {
      answer(
          new MockResponse.Builder()
              .addHeader(HttpNames.COUNT_HEADER, lines)
              .body(LINE.repeat(lines)));
      OutputStream full =
          new OutputStream() {
            @Override
            public void write(int oneByte) throws IOException {
              throw new IOException("No space left on device");
            }
          };

      Run export = run().out(full).exporting();

      assertThat(export.exitCode()).isEqualTo(2);
      assertThat(export.err()).contains("incomplete", "No space left on device");
    }
  }

  @Test
  void aStoreThatIsAwayExitsWithThreeAndLeavesNoEmptyExport() {
    answer(problem(ProblemCode.UNAVAILABLE).addHeader("Retry-After", 3600));

    Run export = run().exporting();
    Run imported = run().in(LINE).importing("-", "--id", "load");

    assertThat(export.exitCode()).isEqualTo(3);
    assertThat(export.out()).startsWith("INCOMPLETE_EXPORT");
    assertThat(imported.exitCode()).isEqualTo(3);
    assertThat(imported.err()).endsWith("with --id load to resume it.\n");
  }

  @Test
  void anUnknownOutcomeNamesTheIdUnderWhichToFindOut() throws InterruptedException {
    answer(new MockResponse.Builder().onResponseStart(new SocketEffect.CloseSocket()));

    Run run = run().in(LINE).importing("-", "--timeout", "1s");

    String batchId = server.takeRequest().getUrl().pathSegments().get(4);
    assertThat(run.exitCode()).isEqualTo(3);
    assertThat(run.err()).contains("is unknown", "--id " + batchId).doesNotContain("discard()");
  }

  @ParameterizedTest
  @CsvSource({
    "UNAUTHENTICATED,1",
    "FORBIDDEN,1",
    "INVALID_REQUEST,1",
    "TOO_LARGE,1",
    "ID_REUSED,1",
    "UNKNOWN_ROUTE,2",
    "STORAGE_FULL,3"
  })
  void aRefusalHasItsExitCode(ProblemCode code, int exitCode) {
    answer(problem(code));

    assertThat(run().in(LINE).importing("-").exitCode()).isEqualTo(exitCode);
    assertThat(run().token("secret-token").exporting().exitCode()).isEqualTo(exitCode);
  }

  @Test
  void aProxysSizeLimitCountsAsARefusal() {
    answer(new MockResponse.Builder().code(413).body("<html>"));

    assertThat(run().in(LINE).importing("-").exitCode()).isEqualTo(1);
  }

  @Test
  void aServerThatIsNoStoreCountsAsUnreachable() {
    answer(new MockResponse.Builder().code(404).body("<html>"));

    assertThat(run().in(LINE).importing("-").exitCode()).isEqualTo(3);
  }

  @Test
  void theTokenComesFromTheEnvironmentAndIsNeverShown() throws InterruptedException {
    answer(problem(ProblemCode.FORBIDDEN));

    assertThat(run().token("secret-token").store("shop").exporting().err())
        .contains("403")
        .doesNotContain("secret-token");

    RecordedRequest request = server.takeRequest();
    assertThat(request.getHeaders().get("Authorization")).isEqualTo("Bearer secret-token");
    assertThat(request.getTarget()).isEqualTo("/v1/stores/shop/export");
  }

  private Run.Builder run() {
    return Run.at(server.url("/"));
  }

  private void answer(MockResponse.Builder reply) {
    server.setDispatcher(
        new Dispatcher() {
          @Override
          public MockResponse dispatch(RecordedRequest request) {
            return reply.build();
          }
        });
  }

  private static MockResponse.Builder problem(ProblemCode code) {
    return new MockResponse.Builder()
        .code(code.status())
        .addHeader("Content-Type", HttpNames.PROBLEM_JSON)
        .body(new String(JsonOut.bytes(new Problem(code, "No.", null)::write), UTF_8));
  }
}
