package dev.stagebatch.compatibility;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.Effect;
import dev.stagebatch.MyClient;
import dev.stagebatch.OperationResult;
import dev.stagebatch.compatibility.recorder.Recorder;
import dev.stagebatch.compatibility.recorder.Servers;
import dev.stagebatch.compatibility.recorder.Shop;
import dev.stagebatch.compatibility.recorder.Tour;
import dev.stagebatch.compatibility.recorder.User;
import dev.stagebatch.server.StoreServer;
import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** A release's SDK and command work against today's server, and today's SDK can take over. */
class ReleasedClientTest {
  private StoreServer server;

  @BeforeEach
  void start(@TempDir Path scratch) throws IOException {
    server = Servers.start(scratch.resolve("today.db").toString(), scratch);
  }

  @AfterEach
  void stop() {
    server.close();
  }

  @ParameterizedTest
  @MethodSource(Release.ALL)
  void itsRecordedRequestsGetAllThatTheyGotThen(Release release) throws IOException {
    Replay.against(server.url(), release.file(Recorder.REQUESTS));

    assertTodaysSdkGetsTheFirstAnswers(release);
  }

  @ParameterizedTest
  @MethodSource(Release.ALL)
  @EnabledIfSystemProperty(named = "stagebatch.long", matches = ".*")
  void itsOwnJarTakesTheTour(Release release) throws Exception {
    String jars = User.run(new ProcessBuilder("../../scripts/build-release.sh", release.commit()));
    String classPath =
        Path.of(jars.strip(), "stagebatch.jar") + File.pathSeparator + "target/test-classes";

    User.run(new ProcessBuilder(User.java(), "-cp", classPath, Tour.class.getName(), server.url()));

    assertTodaysSdkGetsTheFirstAnswers(release);
  }

  private void assertTodaysSdkGetsTheFirstAnswers(Release release) {
    FirstAnswers.assertAreGivenAgain(release, server.url());
    try (MyClient bulk = new User(server.url()).client("bulk")) {
      assertThat(bulk.executeBatchRequest(Shop.large()).results().map(OperationResult::effect))
          .hasSize(4)
          .containsOnly(Effect.CREATED);
    }
  }
}
