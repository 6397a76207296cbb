package dev.stagebatch.server;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.stagebatch.fixtures.Http;
import dev.stagebatch.fixtures.RawHttp;
import dev.stagebatch.internal.protocol.Route;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class HeadTest {
  private static final String STORE = "/v1/stores/s/";

  @TempDir static Path directory;
  private static StoreServer server;
  private static Http http;

  /** The batch's results are too large for one write to the socket. */
  @BeforeAll
  static void start() {
    server = StoreServer.builder().database(directory.resolve("db")).port(0).start();
    http = new Http(server.url());
    String batch =
        IntStream.range(0, 200)
            .mapToObj(i -> "{\"type\":\"t\",\"id\":\"%0500d\",\"value\":1}".formatted(i))
            .collect(Collectors.joining(",", "{\"operations\":[", "]}"));
    assertThat(http.send("PUT", STORE + "batches/b", batch).status()).isEqualTo(200);
  }

  @AfterAll
  static void stop() {
    server.close();
  }

  static Stream<String> paths() {
    return Stream.concat(
        Stream.of(Route.values())
            .filter(route -> route.method().equals("GET"))
            .map(route -> route.template().replace("{store}", "s").replace("{id}", "b")),
        Stream.of("/health", STORE + "batches/unknown", STORE + "commits?after=9"));
  }

  @ParameterizedTest
  @MethodSource("paths")
  void headGivesTheStatusAndHeadersOfGetAndNoBody(String path) throws IOException {
    try (RawHttp connection = new RawHttp(URI.create(server.url()).getPort())) {
      String head = connection.request("HEAD", path, "").replyHead();
      String get = connection.request("GET", path, "").replyHead(); // a body would come before it

      assertThat(withoutDate(head)).containsExactlyInAnyOrderElementsOf(withoutDate(get));
    }
  }

  @Test
  void headOfAnExportGivesBackAllThatItHeld() throws IOException {
    try (RawHttp connection = new RawHttp(URI.create(server.url()).getPort())) {
      for (int i = 0; i < 50; i++) { // more than there are exports, or connections for reads
        assertThat(connection.request("HEAD", STORE + "export", "").replyHead())
            .contains("200 OK", "Stagebatch-Count: 200");
      }
    }
    await().until(() -> http.get("/metrics").body().contains("{limit=\"exports\"} 0.0"));
    assertThat(http.get(STORE + "export").body()).hasLineCount(200);
  }

  @Test
  void headIsAllowedOnlyWhereGetIs() {
    assertThat(http.send("POST", STORE + "export", "{}").headers().get("Allow"))
        .isEqualTo("GET, HEAD");
    Http.Answer refused = http.send("HEAD", STORE + "query", (String) null);
    assertThat(refused.status()).isEqualTo(405);
    assertThat(refused.headers().get("Allow")).isEqualTo("POST");
  }

  private static List<String> withoutDate(String head) {
    return head.lines().filter(line -> !line.startsWith("Date:")).toList();
  }
}
