package dev.stagebatch.testkit;

import static dev.stagebatch.testkit.Counter.TYPE;
import static dev.stagebatch.testkit.Counter.creating;
import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import dev.stagebatch.Follower;
import dev.stagebatch.MyClient;
import dev.stagebatch.http.MyClientProvider;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(30)
@ExtendWith(MockStoreExtension.class)
class ResetFollowersTest {
  private final MockStore store;
  private final MyClient client;
  private final Follower follower;

  ResetFollowersTest(MockStore store, MyClient client) {
    this.store = store;
    this.client = client;
    this.follower = client.history().follower("f");
  }

  @Test
  void aFollowerSeesWhatIsWrittenAfterEachReset() {
    assertThat(poll(follower)).isEmpty();

    for (String batchId : List.of("first", "second")) {
      store.reset();
      client.apply(creating(batchId, "a"));

      assertThat(poll(follower)).containsExactly(batchId);
      assertThat(poll(follower)).isEmpty();
      assertThat(store.batches()).containsExactly(creating(batchId, "a"));
    }
  }

  @Test
  void aFollowerThatWasOnlyPlacedOutlastsSeveralResets() {
    client.apply(creating("old", "a"));
    follower.startAfter(1);

    store.reset();
    store.reset();
    client.apply(creating("new", "a"));

    assertThat(poll(follower)).containsExactly("new");
  }

  @Test
  void aPositionThatIsSetAfterTheResetHolds() {
    poll(follower);
    store.reset();
    client.apply(creating("skipped", "a"));
    follower.startAfter(1);
    client.apply(creating("seen", "b"));

    assertThat(poll(follower)).containsExactly("seen");
  }

  @Test
  void eachStoreKeepsItsOwnFollowersAndANewOneStartsAtItsFirstPoll() {
    try (MyClient elsewhere = MyClientProvider.at(store.url()).store("other").createClient()) {
      poll(elsewhere.history().follower("f"));
      store.reset();
      elsewhere.apply(creating("there", "a"));
      client.apply(creating("here", "a"));

      assertThat(poll(elsewhere.history().follower("f"))).containsExactly("there");
      assertThat(poll(follower)).isEmpty();
    }
  }

  @Test
  void keepingAFollowerTakesNoFault() {
    poll(follower);
    store.reset();
    store.failNext(Fault.CONFLICT);
    poll(follower);
    List<Integer> attempts = new ArrayList<>();

    client.runInTransaction(tx -> attempts.add(Counter.increment(tx, "a")));

    assertThat(attempts).hasSize(2);
  }

  @Test
  void aPollThatWaitsInTheBackgroundGoesOnInTheEmptiedStore() {
    client.apply(creating("old", "a"));
    List<String> seen = new ArrayList<>();
    CompletableFuture<Integer> waiting =
        CompletableFuture.supplyAsync(
            () -> follower.poll(Duration.ofSeconds(20), (commit, tx) -> seen.add(commit.batchId())),
            task -> new Thread(task).start());
    await().pollInterval(Duration.ofMillis(5)).until(ResetFollowersTest::aPollIsWaiting);

    store.reset();
    client.apply(creating("new", "a"));

    assertThat(waiting.join()).isOne();
    assertThat(seen).containsExactly("new");
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void whatAHandlerDoesAcrossAResetIsDropped(boolean isWrittenMeanwhile) {
    poll(follower);
    client.apply(creating("old", "a"));

    follower.poll(
        Duration.ZERO,
        (commit, tx) -> {
          store.reset();
          if (isWrittenMeanwhile) {
            client.apply(creating("new", "a"));
          }
          tx.write(TYPE, new Counter("stale", (int) commit.keys().count()));
        });
    client.apply(creating("new", "a"));

    assertThat(client.find(TYPE, "stale")).isEmpty();
    assertThat(poll(follower)).containsExactly("new");
  }

  private static List<String> poll(Follower follower) {
    List<String> batchIds = new ArrayList<>();
    follower.poll(Duration.ZERO, (commit, tx) -> batchIds.add(commit.batchId()));
    return batchIds;
  }

  private static boolean aPollIsWaiting() {
    return Thread.getAllStackTraces().values().stream()
        .map(Arrays::toString)
        .anyMatch(
            stack -> stack.contains("Engine.await") && stack.contains("EngineFeedService.poll"));
  }
}
