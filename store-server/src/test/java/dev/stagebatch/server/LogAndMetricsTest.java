package dev.stagebatch.server;

import static org.assertj.core.api.Assertions.assertThat;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.read.ListAppender;
import dev.stagebatch.fixtures.DatabaseKind;
import dev.stagebatch.fixtures.Http;
import dev.stagebatch.server.access.TokenFile;
import dev.stagebatch.server.access.TokenGrant;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.slf4j.LoggerFactory;

/** What a server tells its operator about itself. */
class LogAndMetricsTest {
  private static final String FREE_BYTES =
      "stagebatch_disk_free_bytes\\{directory=\"%s\"} [1-9]\\.\\d+E\\d+";

  @TempDir Path directory;
  private final Logger logger = (Logger) LoggerFactory.getLogger("dev.stagebatch.server");
  private final ListAppender<ILoggingEvent> log = new ListAppender<>();

  @BeforeEach
  void listen() {
    log.start();
    logger.addAppender(log);
    logger.setLevel(Level.INFO);
  }

  @AfterEach
  void stopListening() {
    logger.detachAppender(log);
    logger.setLevel(null);
  }

  @ParameterizedTest
  @EnumSource
  void theStartLineAndTheMetricsDescribeTheServer(DatabaseKind kind) {
    String database = kind.create(directory);
    String secrets =
        kind == DatabaseKind.POSTGRESQL
            ? "&password=hunter2&sslpassword=hunter2&options=-c%20my.key=hunter2"
            : "";
    try (StoreServer server =
        StoreServer.builder()
            .database(database + secrets)
            .databasePassword("hunter2")
            .port(0)
            .history(Duration.ofMinutes(90))
            .allowedHosts(List.of("store.example"))
            .start()) {
      String metrics = new Http(server.url()).get("/metrics").body();

      assertThat(linesWith("has started"))
          .singleElement()
          .asString()
          .startsWith("Stagebatch (not packaged) has started")
          .contains("url=" + server.url(), "db=" + database.split("\\?", 2)[0] + ",")
          .contains(
              "tokens=none", "allowed-host=[store.example]", "retention=168h", "history=1h30m")
          .contains("idle-timeout=24h", "max-operations=10000000")
          .containsPattern("heap=\\d+ MiB");
      assertThat(linesWith("hunter2")).isEmpty();
      assertThat(metrics)
          .contains("stagebatch_build_info{version=\"(not packaged)\"} 1")
          .contains("stagebatch_background_failures_total 0.0")
          .containsPattern(FREE_BYTES.formatted("scratch"));
      if (kind == DatabaseKind.POSTGRESQL) {
        assertThat(metrics).doesNotContain("directory=\"database\"");
      } else {
        assertThat(metrics).containsPattern(FREE_BYTES.formatted("database"));
      }
    }
  }

  @Test
  void aConnectionStringThatIsTakenForAFileShowsNoPasswordAndForgesNoLine() {
    Path file = directory.resolve("host=db\nuser=me Password = hunter2");

    StoreServer.builder().database(file).port(0).start().close();

    assertThat(linesWith("has started"))
        .singleElement()
        .asString()
        .contains("host=db\\u000auser=me")
        .doesNotContain("hunter2");
  }

  @Test
  void refusedTokensAreLoggedOncePerAddressAndStatusAndNeverShown() {
    Path tokens = directory.resolve("tokens");
    String reader = TokenFile.issue(tokens, TokenGrant.of("shop", "read", "reports"));
    try (StoreServer server =
        StoreServer.builder().database(directory.resolve("db")).port(0).tokens(tokens).start()) {
      Http http = new Http(server.url());
      assertThat(status(http, "shop", reader)).isEqualTo(200);
      assertThat(linesWith("Refused")).isEmpty();

      for (int i = 0; i < 20; i++) {
        assertThat(status(http, "shop", "hunter" + i)).isEqualTo(401);
        assertThat(status(http, "a%E2%80%A8b" + i, reader)).isEqualTo(403);
      }
    }

    assertThat(linesWith("Refused"))
        .satisfiesExactly(
            line -> assertThat(line).contains("127.0.0.1", "\"shop\"", "unknown"),
            line -> assertThat(line).contains("127.0.0.1", "\"a\\u2028b0\"", "may not read"));
    assertThat(linesWith("")).noneMatch(line -> line.contains("hunter") || line.contains(reader));
  }

  private static int status(Http http, String store, String token) {
    return http.get("/v1/stores/" + store + "/types", "Authorization", "Bearer " + token).status();
  }

  private List<String> linesWith(String text) {
    synchronized (log) {
      return log.list.stream()
          .map(ILoggingEvent::getFormattedMessage)
          .filter(line -> line.contains(text))
          .toList();
    }
  }
}
