package dev.stagebatch.compatibility;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;
import static org.awaitility.Awaitility.await;

import dev.stagebatch.BatchRejectedException;
import dev.stagebatch.Field;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.compatibility.recorder.User;
import dev.stagebatch.fixtures.ServerProcess;
import dev.stagebatch.http.MyClientProvider;
import dev.stagebatch.server.StoreServer;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;

/** Release 0.2.0 has no totals, sequences or expiry, and lists arrays in an index by id alone. */
@EnabledIfSystemProperty(named = "stagebatch.long", matches = ".*")
class EverydayCallsAcrossReleasesTest {
  private static final Field<String> TITLE = Field.of("title", String.class);
  private static final Field<String> TAGS = Field.of("tags", String.class);
  private static final Field<Long> AT = Field.of("at", Long.class);
  private static final ResourceType<Post> PLAIN = ResourceType.of("post", Post.class, Post::id);
  private static final ResourceType<Post> POST = PLAIN.index(TAGS, AT).unique(TITLE);
  private static final Query<Post> ALL = Query.of(POST);

  @TempDir Path scratch;

  record Post(String id, String title, long at, List<String> tags, Instant ends) {}

  private static Post post(int number) {
    return new Post("p" + number, "t" + number, number, List.of("x", "y"), null);
  }

  @Test
  void itsServerSaysToUpgradeAndItsIndexIsRebuiltAfterwards() throws Exception {
    String jars = User.run(new ProcessBuilder("../../scripts/build-release.sh", "f6394cd"));
    String jar = Path.of(jars.strip(), "stagebatch.jar").toString();
    try (ServerProcess released =
            ServerProcess.start(
                new ProcessBuilder(
                    User.java(),
                    "-jar",
                    jar,
                    "serve",
                    "--port=0",
                    "--db=" + scratch.resolve("db")));
        MyClient client = MyClientProvider.at(released.url()).createClient()) {
      IntStream.range(0, 50).forEach(number -> client.write(POST, post(number)));
      BatchRejectedException clash =
          catchThrowableOfType(
              BatchRejectedException.class,
              () -> client.write(POST, new Post("new", "t1", 0, null, null)));

      Stream.<ThrowingCallable>of(
              () -> client.totals(ALL, AT),
              () -> client.count(ALL.where(TITLE.contains("t"))),
              () -> client.explain(ALL),
              () -> client.set(POST, "p1", AT, 5L),
              () -> client.createIfAbsent(POST, post(1)),
              () -> client.write(PLAIN.uniqueWhere(AT.atLeast(0L), AT), post(1)),
              () -> client.write(PLAIN.expiresAt(Field.of("ends", Instant.class)), post(1)),
              () -> clash.clashesOn(TITLE),
              () -> client.nextNumber("n"),
              () -> client.history().versionAt(Instant.now()),
              () -> client.history().revertTo(1))
          .forEach(
              call -> assertThatThrownBy(call).hasMessageContaining("upgrade the server first"));
      assertThat(client.deleteAll(ALL.where(AT.atLeast(40L)))).isEqualTo(10);
    }

    try (StoreServer today = StoreServer.builder().database(scratch.resolve("db")).port(0).start();
        MyClient client = MyClientProvider.at(today.url()).createClient()) {
      Query<Post> newest = ALL.where(TAGS.is("x")).orderBy(AT.descending()).limit(2);
      assertThat(client.query(newest)).containsExactly(post(39), post(38));
      await().until(() -> client.explain(newest).contains("Examined 2 resources"));
      assertThat(client.history().at(50).query(newest)).containsExactly(post(49), post(48));
    }
  }
}
