package dev.stagebatch.server.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.Field;
import dev.stagebatch.MyClient;
import dev.stagebatch.ResourceType;
import dev.stagebatch.fixtures.DatabaseKind;
import dev.stagebatch.fixtures.ServerProcess;
import dev.stagebatch.fixtures.Verification;
import dev.stagebatch.http.MyClientProvider;
import dev.stagebatch.store.keys.Table;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A million resources are verified and repaired in the 256 MB of a {@link Verification}. */
@EnabledIfSystemProperty(named = "stagebatch.long", matches = ".*")
@Timeout(value = 30, unit = TimeUnit.MINUTES)
class LargeVerifyTest {
  private static final int TEAMS = 1000;
  private static final int USERS = 999_000;
  private static final int REWRITTEN_USERS = 198_000;
  private static final int BATCH = 9000;
  private static final int LOST_ENTRIES = 200_000;
  private static final ResourceType<String> TEAM = ResourceType.of("team", String.class, id -> id);
  private static final ResourceType<User> USER =
      ResourceType.of("user", User.class, User::id)
          .references(TEAM, User::team)
          .unique(Field.of("email", String.class))
          .index(Field.of("score", Long.class));

  record User(String id, String email, String team, long score, String notes) {
    static User of(int number, int round) {
      String id = "u" + (1_000_000 + number);
      String notes = "n".repeat(number % 1000 == 0 ? 50_000 : 100);
      return new User(id, id + "@" + round, "t" + (number + round) % TEAMS, number + round, notes);
    }
  }

  @ParameterizedTest
  @EnumSource
  void aMillionResourcesAreVerifiedAndRepaired(DatabaseKind kind, @TempDir Path folder) {
    String database = kind.create(folder);
    fill(database);

    assertThat(timed(kind + ", verify", database))
        .isEqualTo(
            new Verification(0, "Verified 1 store with 1,000,000 resources: all is sound.\n"));

    Damage.deleteFirst(database, Table.LINK, LOST_ENTRIES);
    Damage.deleteFirst(database, Table.INDEX, LOST_ENTRIES);
    Damage.deleteFirst(database, Table.PAST, 1); // which also orphans its large value
    Verification repair = timed(kind + ", verify --repair", database, "--repair");

    assertThat(repair.output())
        .contains("400,002 faults", "Its history now begins after version")
        .endsWith("Verified 1 store with 1,000,000 resources: all is sound.\n");
    assertThat(repair.exitCode()).isZero();
  }

  private static void fill(String database) {
    try (ServerProcess server = ServerProcess.start(List.of(), "--db", database);
        MyClient client =
            MyClientProvider.at(server.url()).timeout(Duration.ofMinutes(2)).createClient()) {
      List<String> teams = IntStream.range(0, TEAMS).mapToObj(i -> "t" + i).toList();
      client.apply(BatchRequest.builder().writeAll(TEAM, teams).build());
      write(client, USERS, 0);
      write(client, REWRITTEN_USERS, 1);
    }
  }

  private static void write(MyClient client, int users, int round) {
    for (int from = 0; from < users; from += BATCH) {
      List<User> some =
          IntStream.range(from, from + BATCH).mapToObj(i -> User.of(i, round)).toList();
      client.apply(BatchRequest.builder().writeAll(USER, some).build());
    }
  }

  private static Verification timed(String label, String database, String... options) {
    long start = System.nanoTime();
    Verification verification = Verification.of(database, options);
    System.out.printf(
        "%s: %d s%n", label, TimeUnit.NANOSECONDS.toSeconds(System.nanoTime() - start));
    return verification;
  }
}
