package dev.stagebatch.contract.history;

import static dev.stagebatch.contract.support.Contract.ALL;
import static dev.stagebatch.contract.support.Contract.batch;
import static dev.stagebatch.contract.support.Item.ITEM;
import static dev.stagebatch.contract.support.Item.item;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.stagebatch.Change;
import dev.stagebatch.Commit;
import dev.stagebatch.Effect;
import dev.stagebatch.Follower;
import dev.stagebatch.History;
import dev.stagebatch.HistoryExpiredException;
import dev.stagebatch.MyClient;
import dev.stagebatch.contract.model.RandomBlock;
import dev.stagebatch.contract.model.Schedule;
import dev.stagebatch.contract.support.ClockedServer;
import dev.stagebatch.contract.support.Contract;
import dev.stagebatch.contract.support.Deployment.Backend;
import dev.stagebatch.contract.support.Handlers;
import dev.stagebatch.contract.support.Item;
import dev.stagebatch.contract.support.RequestTap;
import dev.stagebatch.contract.support.Threads;
import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.internal.protocol.RequestSizeLimit;
import dev.stagebatch.internal.query.QueryRequest;
import dev.stagebatch.internal.query.ReadByKeysRequest;
import dev.stagebatch.internal.query.ReadConsistency;
import dev.stagebatch.store.keys.Table;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

@ParameterizedClass(name = "{0}")
@EnumSource(Backend.class)
@Timeout(value = 5, unit = TimeUnit.MINUTES)
class HistoryExpiryTest {
  @Parameter Backend backend;
  @TempDir Path directory;
  private ClockedServer server;
  private MyClient client;
  private History history;

  @BeforeEach
  void start() {
    server = new ClockedServer(backend, directory);
    client = server.connect();
    history = client.history();
  }

  @AfterEach
  void stop() {
    if (server != null) {
      client.close();
      server.close();
    }
  }

  @Test
  void whatNeedsAnExpiredCommitSaysSoAndTheRestGoesOn() {
    history.follower("late").startAfter(0);
    client.apply(batch(item("a", 1), item("b", 1)).id("one").build());
    client.apply(batch().delete(ITEM, "b").id("two").build());
    Commit two = history.after(1).findFirst().orElseThrow();
    server.skipMinutes(40);
    client.apply(batch(item("a", 3), item("b", 3)).build());
    client.delete(ITEM, "b");
    server.skipMinutes(40);
    server.awaitExpiryThrough(2);

    for (Runnable call :
        List.<Runnable>of(
            () -> history.at(1).find(ITEM, "a"),
            () -> Contract.ids(history.at(1), ALL),
            () -> history.after(1),
            () -> history.undo("two"),
            () -> two.keys().forEach(key -> {}),
            () -> history.follower("new").startAfter(1),
            () -> history.follower("late").poll(Duration.ZERO, Handlers::addUp))) {
      assertThatThrownBy(call::run)
          .isInstanceOfSatisfying(
              HistoryExpiredException.class, e -> assertThat(e.oldestVersion()).isEqualTo(2));
    }
    assertThat(history.at(2).query(ALL)).containsExactly(item("a", 1));
    assertThat(history.at(3).query(ALL)).containsExactly(item("a", 3), item("b", 3));
    assertThat(history.of(ITEM, "a").map(Change::before))
        .containsExactly(Optional.of(item("a", 1)));
    assertThat(history.of(ITEM, "b").map(Change::effect))
        .containsExactly(Effect.DELETED, Effect.CREATED);
  }

  @Test
  void aQuietStoreKeepsItsVersionAndItsFollowersAndNothingElse() {
    Follower follower = history.follower("f");
    follower.startAfter(0);
    Item[] children = Contract.numbered(2500, "p");
    client.apply(batch(children).write(ITEM, item("p", 0)).build());
    String[] many = Stream.of(children).map(Item::id).toArray(String[]::new);
    String large = client.executeBatchRequest(batch(item("large", 0, many)).build()).batchId();
    client.apply(history.undo(large));
    client.runInTransaction(tx -> tx.query(ALL).forEach(each -> tx.delete(ITEM, each.id())));
    follower.poll(Duration.ZERO, (commit, tx) -> tx.write(ITEM, item("last", commit.version())));
    long version = history.version();

    server.skipMinutes(61);

    await()
        .atMost(Duration.ofMinutes(1))
        .until(
            () ->
                server.entriesIn(
                        Table.PAST, Table.COMMIT, Table.CHANGED, Table.REMOVAL, Table.LARGE)
                    == 0);
    assertThat(history.at(version).query(ALL)).containsExactly(item("last", 4));
    assertThat(history.after(version)).isEmpty();
    assertThat(history.of(ITEM, "last")).isEmpty();
    client.write(ITEM, item("a", 1));
    assertThat(follower.poll(Duration.ZERO, Handlers::addUp)).isEqualTo(1);
    server.skipMinutes(61);
    server.awaitExpiryThrough(version + 2);
  }

  @Test
  void blocksStaySerializableWhileTheirVersionsExpire() {
    client.apply(batch(RandomBlock.parents()).build());
    Schedule schedule = new Schedule(client.query(ALL).toList());
    AtomicInteger expiries = new AtomicInteger();
    AtomicInteger expiredReads = new AtomicInteger();
    // Some reads of the past are held up until their version is gone.
    RequestTap slow =
        (method, arguments) -> {
          ReadConsistency asked =
              arguments[0] instanceof QueryRequest scan
                  ? scan.consistency()
                  : arguments[0] instanceof ReadByKeysRequest lookup
                      ? lookup.consistency()
                      : ReadConsistency.NONE;
          if (asked.at() != null && expiries.incrementAndGet() % 4 == 1) {
            server.skipMinutes(61);
            server.awaitExpiryThrough(asked.at() + 1);
            expiredReads.incrementAndGet();
          }
        };

    Threads.run(
        6,
        thread -> {
          MyClient own =
              new StoreClient(
                  slow.around(Contract.storeOf(client)),
                  RequestSizeLimit.DEFAULT,
                  Duration.ofMinutes(1),
                  () -> {});
          Random random = new Random(Long.getLong("stagebatch.seed", 1) * 100 + thread);
          for (int i = 0; i < (Contract.LONG ? 150 : 15) || expiredReads.get() < 2; i++) {
            schedule.run(own, RandomBlock.random(random));
          }
        });

    assertThat(schedule.anomalies(client.query(ALL).toList())).isEmpty();
  }
}
