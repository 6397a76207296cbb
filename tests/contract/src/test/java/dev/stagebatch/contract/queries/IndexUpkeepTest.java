package dev.stagebatch.contract.queries;

import static dev.stagebatch.contract.support.User.EMAIL;
import static dev.stagebatch.contract.support.User.PLAIN;
import static dev.stagebatch.contract.support.User.TEAM;
import static dev.stagebatch.contract.support.User.USER;
import static dev.stagebatch.contract.support.User.user;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;
import static org.awaitility.Awaitility.await;

import dev.stagebatch.BatchRejectedException;
import dev.stagebatch.BatchRequest;
import dev.stagebatch.BatchState;
import dev.stagebatch.MyClient;
import dev.stagebatch.Query;
import dev.stagebatch.contract.support.ClockedServer;
import dev.stagebatch.contract.support.Contract;
import dev.stagebatch.contract.support.Deployment;
import dev.stagebatch.contract.support.User;
import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.protocol.RequestSizeLimit;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.internal.query.IndexStatus;
import dev.stagebatch.store.commit.StoreListener;
import dev.stagebatch.store.engine.Engine;
import dev.stagebatch.store.keys.Table;
import dev.stagebatch.store.settings.EngineSettings;
import dev.stagebatch.store.storage.MemoryStorage;
import dev.stagebatch.store.storage.Storage;
import dev.stagebatch.testkit.MockStore;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class IndexUpkeepTest {
  @TempDir Path directory;

  @Test
  void expiryAndDroppingLeaveNothingBehind() {
    try (ClockedServer server = new ClockedServer(Deployment.Backend.MEMORY, directory);
        MyClient client = server.connect()) {
      for (String email : List.of("1", "2", "1", "1 ")) {
        client.write(USER.index(TEAM), user("a", email));
      }
      client.write(PLAIN, new User("a", "1 ", "t"));
      assertThat(server.entriesIn(Table.INDEX)).isEqualTo(2 + 3);

      server.skipMinutes(61);
      server.awaitExpiryThrough(5);
      assertThat(server.entriesIn(Table.INDEX)).isEqualTo(2);

      Contract.storeOf(client).admin().dropIndexes("user(email)");
      Contract.storeOf(client).admin().dropIndexes("user(team)");
      await().until(() -> server.entriesIn(Table.INDEX, Table.CATALOG) == 0);
    }
  }

  @Test
  void textsOfMegabytesSortWholeAndLeaveShortCursors() {
    try (MockStore store = MockStore.start()) {
      MyClient client = store.client();
      Query<User> byTeam = Query.of(PLAIN).orderBy(TEAM.ascending());
      Map.of(
              "a",
              "2",
              "b",
              "1" + "x".repeat(7 * Limits.MIB),
              "c",
              "3".repeat(100_000) + "b",
              "d",
              "3".repeat(100_000) + "a")
          .forEach((id, team) -> client.write(PLAIN.index(TEAM), new User(id, null, team)));

      assertThat(client.query(byTeam).map(User::id)).containsExactly("b", "a", "d", "c");
      assertThat(client.page(byTeam.limit(1)).next().orElseThrow()).hasSizeLessThan(3000);
    }
  }

  @Test
  void whileAKeyIsBeingBuiltOnlyNewValuesWaitAndAnotherNodeFinishesIt() {
    Storage storage = new MemoryStorage();
    try (Engine first = Engine.start(storage, EngineSettings.DEFAULT, StoreListener.NONE)) {
      first.drain();
      Store store = first.store("s", Duration.ofMillis(50));
      MyClient client =
          new StoreClient(store, RequestSizeLimit.DEFAULT, Duration.ofMinutes(1), () -> {});
      client.apply(
          BatchRequest.builder()
              .writeAll(
                  PLAIN,
                  IntStream.range(0, 2500).mapToObj(i -> user("u" + i, "" + i % 2499)).toList())
              .build());
      BatchRequest clash = BatchRequest.builder().id("waits").write(USER, user("new", "7")).build();

      assertThatThrownBy(() -> client.apply(clash))
          .hasMessageContaining("user(email) is still being built");
      assertThatThrownBy(() -> client.write(PLAIN, user("u1", "other")))
          .hasMessageContaining("still being built");
      client.apply(
          BatchRequest.builder()
              .write(USER, new User("u2", "2", "t"))
              .write(USER, user("u3", null))
              .delete(USER, "u4")
              .build());
      assertThat(client.query(Query.of(USER).where(EMAIL.is("2"))).map(User::team))
          .containsExactly("t");
      assertThat(store.admin().indexes())
          .extracting(IndexStatus::ready, IndexStatus::indexed, IndexStatus::total)
          .containsExactly(tuple(false, 0L, 2499L));
      client
          .staged("staged")
          .append(BatchRequest.builder().write(USER, user("staged", "4")).build());
      client.staged("staged").submit();

      try (Engine second = Engine.start(storage, EngineSettings.DEFAULT, StoreListener.NONE)) {
        assertThat(
                second
                    .store("s", Duration.ofMinutes(1))
                    .batches()
                    .status("staged", Duration.ofMinutes(1))
                    .orElseThrow()
                    .state())
            .isEqualTo(BatchState.COMPLETED);
        assertThatThrownBy(() -> client.apply(clash)).isInstanceOf(BatchRejectedException.class);
        assertThat(store.admin().indexes().get(0).duplicates())
            .containsExactly(List.of("u0", "u2499"));
      }
    }
  }
}
