package dev.stagebatch.faults.staging;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.stagebatch.BatchRejectedException;
import dev.stagebatch.BatchRequest;
import dev.stagebatch.MyClient;
import dev.stagebatch.OutcomeUnknownException;
import dev.stagebatch.Query;
import dev.stagebatch.StoreUnavailableException;
import dev.stagebatch.fixtures.DatabaseKind;
import dev.stagebatch.fixtures.ServerProcess;
import dev.stagebatch.http.MyClientProvider;
import dev.stagebatch.internal.client.StoreClient;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The servers are processes with small heaps. */
@Timeout(value = 30, unit = TimeUnit.MINUTES)
class LargeIndexTest {

  @TempDir Path folder;

  static List<DatabaseKind> databases() {
    return Clients.FULL ? List.of(DatabaseKind.values()) : List.of(DatabaseKind.ROCKSDB);
  }

  @ParameterizedTest
  @MethodSource("databases")
  void sortingWithNoIndexAndBuildingOneFitASmallHeap(DatabaseKind database) {
    int size = Clients.FULL ? 1_000_000 : 20_000;
    try (ServerProcess server =
            ServerProcess.start(Clients.SMALL_HEAP, "--db", database.create(folder));
        StoreClient client = Clients.of(server.url())) {
      Subscriber.fill(client, size);
      List<String> emails =
          IntStream.range(0, size).mapToObj(i -> Subscriber.numbered(i).email()).sorted().toList();
      Query<Subscriber> byEmail = Query.of(Subscriber.PLAIN).orderBy(Subscriber.EMAIL.ascending());

      assertThat(client.query(byEmail).map(Subscriber::email).toList().equals(emails)).isTrue();
      assertThat(server.log())
          .contains("A slow scan", "the index subscriber(email) would serve it");

      client.delete(Subscriber.UNIQUE, "nobody");
      await()
          .atMost(Duration.ofMinutes(10))
          .until(() -> client.store().admin().indexes().get(0).ready());
      assertThat(client.query(byEmail).map(Subscriber::email).toList().equals(emails)).isTrue();
      assertThat(client.count(byEmail.where(Subscriber.EMAIL.atLeast(emails.get(7)))))
          .isEqualTo(size - 7);
    }
  }

  @Test
  void ofSixteenWhoRaceThroughTwoNodesOneWinsAlsoWhileTheKeyIsBuiltAndANodeIsKilled()
      throws Exception {
    int size = Clients.FULL ? 300_000 : 30_000;
    String database = DatabaseKind.POSTGRESQL.create(folder);
    try (ServerProcess survivor = ServerProcess.start(Clients.SMALL_HEAP, "--db", database);
        ServerProcess victim = ServerProcess.start(Clients.SMALL_HEAP, "--db", database);
        StoreClient safe = Clients.of(survivor.url());
        MyClient doomed =
            MyClientProvider.at(victim.url()).timeout(Duration.ofSeconds(2)).createClient()) {
      Subscriber.fill(safe, size);
      assertThat(doomed.count(Query.of(Subscriber.PLAIN))).isEqualTo(size);
      ExecutorService threads = Executors.newFixedThreadPool(16);
      try {
        List<Future<Boolean>> duringBuild = race(threads, "first", safe, doomed);
        await()
            .pollInterval(Duration.ofMillis(5))
            .until(
                () -> safe.store().admin().indexes().stream().anyMatch(key -> key.indexed() > 0));
        victim.kill();
        assertThat(safe.store().admin().indexes().get(0).ready()).isFalse();
        assertOneWins(duringBuild, "first", safe);

        try (ServerProcess third = ServerProcess.start(Clients.SMALL_HEAP, "--db", database);
            MyClient fresh = Clients.of(third.url())) {
          for (int round = 0; round < 10; round++) {
            assertOneWins(race(threads, "later" + round, safe, fresh), "later" + round, safe);
          }
        }
      } finally {
        threads.shutdownNow();
      }
      assertThatThrownBy(
              () ->
                  safe.write(
                      Subscriber.PLAIN,
                      new Subscriber("late", Subscriber.numbered(size - 1).email())))
          .isInstanceOf(BatchRejectedException.class);
    }
  }

  /** Half go through the second client, and turn to the first if that fails. */
  private static List<Future<Boolean>> race(
      ExecutorService threads, String email, MyClient first, MyClient second) {
    return IntStream.range(0, 16)
        .mapToObj(
            i -> {
              BatchRequest signUp =
                  BatchRequest.builder()
                      .id(email + "-" + i)
                      .create(Subscriber.UNIQUE, new Subscriber(email + "-" + i, email))
                      .build();
              return threads.submit(
                  () -> {
                    try {
                      return wins(i % 2 == 0 ? first : second, signUp);
                    } catch (OutcomeUnknownException | StoreUnavailableException e) {
                      return wins(first, signUp);
                    }
                  });
            })
        .toList();
  }

  private static boolean wins(MyClient client, BatchRequest signUp) {
    try {
      client.apply(signUp);
      return true;
    } catch (BatchRejectedException e) {
      return false;
    }
  }

  private static void assertOneWins(List<Future<Boolean>> racers, String email, MyClient client)
      throws Exception {
    List<Boolean> won = new ArrayList<>();
    for (Future<Boolean> racer : racers) {
      won.add(racer.get());
    }

    assertThat(won).containsOnlyOnce(true);
    assertThat(client.query(Query.of(Subscriber.PLAIN).idStartsWith(email)))
        .containsExactly(new Subscriber(email + "-" + won.indexOf(true), email));
  }
}
