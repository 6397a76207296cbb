package dev.stagebatch.contract.history;

import static dev.stagebatch.contract.support.Item.ITEM;
import static dev.stagebatch.contract.support.Item.item;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.stagebatch.BatchRejectedException;
import dev.stagebatch.BatchRequest;
import dev.stagebatch.CommitHandler;
import dev.stagebatch.Follower;
import dev.stagebatch.StoreUnavailableException;
import dev.stagebatch.Versioned;
import dev.stagebatch.contract.support.Contract;
import dev.stagebatch.contract.support.Handlers;
import dev.stagebatch.contract.support.OnEveryDeployment;
import dev.stagebatch.contract.support.Threads;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

@OnEveryDeployment
class FollowerTest extends Contract {
  private final List<Long> seen = new ArrayList<>();
  private Follower follower;

  @BeforeEach
  void start() {
    put(item("before", 0));
    follower = client.history().follower("totals");
    assertThat(poll((commit, tx) -> seen.add(commit.version()))).isZero();
  }

  @Test
  void eachCommitTakesEffectOnceAndItsOwnAreLeftOut() {
    put(item("a", 1));
    put(item("b", 2), item("c", 3));

    assertThat(poll(Handlers::addUp)).isEqualTo(2);
    put(item("a", 11));
    assertThat(poll(Handlers::addUp)).isEqualTo(1);
    assertThat(poll(Handlers::addUp)).isZero();

    assertThat(get(other, "total").n()).isEqualTo(16);
  }

  @Test
  void movingRaisesNoVersionAndGoesBackwardsToo() {
    put(item("a", 1));
    poll((commit, tx) -> seen.add(commit.version()));
    follower.startAfter(0);
    poll((commit, tx) -> seen.add(commit.version()));

    assertThat(seen).containsExactly(2L, 1L, 2L);
    assertThat(storeVersion()).isEqualTo(2);
  }

  @Test
  void aWaitingPollIsWokenByACommitThroughAnotherClient() throws Exception {
    AtomicInteger polls = new AtomicInteger();
    Follower waiting =
        tapped((method, arguments) -> polls.addAndGet(method.equals("poll") ? 1 : 0))
            .history()
            .follower("totals");
    CompletableFuture<Integer> handled =
        CompletableFuture.supplyAsync(() -> waiting.poll(Duration.ofMinutes(4), Handlers::addUp));
    await().until(() -> polls.get() > 0);

    put(item("a", 1));

    assertThat(handled.get()).isEqualTo(1);
    assertThat(polls.get()).isLessThan(3);
  }

  @Test
  void theCommitsBeforeOneThatThrowsLand() {
    IntStream.rangeClosed(1, 4).forEach(i -> put(item("i" + i, i)));
    IOException failure = new IOException();
    List<Long> announced = new ArrayList<>();

    assertThatThrownBy(
            () ->
                follower.poll(
                    Duration.ZERO,
                    (commit, tx) -> {
                      Handlers.addUp(commit, tx);
                      tx.afterCommit(() -> announced.add(commit.version()));
                      if (commit.version() == 4) {
                        throw failure;
                      }
                    }))
        .isSameAs(failure);

    assertThat(get(other, "total").n()).isEqualTo(3);
    assertThat(announced).containsExactly(2L, 3L);
    assertThat(poll(Handlers::addUp)).isEqualTo(2);
    assertThat(get(other, "total").n()).isEqualTo(10);
  }

  @Test
  void theCommitsBeforeOneThatIsRejectedLand() {
    assertOnlyTheFirstLands(batch(item("x", 1, "missing")), batch(item("y", 1)));
  }

  @Test
  void aLaterCommitCannotSupplyAMissingTarget() {
    assertOnlyTheFirstLands(batch(item("x", 1, "y")), batch(item("y", 1)));
  }

  @Test
  void aLaterCommitCannotDropABrokenReference() {
    assertOnlyTheFirstLands(batch(item("x", 1, "missing")), batch(item("x", 2)));
  }

  @Test
  void aLaterCommitCannotFreeWhatWasDeletedTooEarly() {
    follower.startAfter(put(item("child", 0, "before")));
    assertOnlyTheFirstLands(batch().delete(ITEM, "before"), batch(item("child", 0)));
  }

  @Test
  void anExpectedVersionSeesTheWriteForTheCommitBefore() {
    assertOnlyTheFirstLands(batch().update(ITEM, item("first", 2), 0), batch());
  }

  @Test
  void aHandlerSeesTheRealVersionOfWhatItWroteForTheCommitBefore() {
    put(item("a", 1));
    long last = put(item("a", 2));

    int handled =
        poll(
            (commit, tx) -> {
              long version = tx.findVersioned(ITEM, "seen").map(Versioned::version).orElse(-1L);
              assertThat(version).isNotZero();
              tx.write(ITEM, item("seen", version));
            });

    assertThat(handled).isEqualTo(2);
    assertThat(get(other, "seen").n()).isEqualTo(last + 1);
  }

  @Test
  void aHandlersExceptionIsKeptIfTheCommitsBeforeItCannotLand() {
    put(item("a", 1));
    long second = put(item("a", 2));
    IOException failure = new IOException();
    Follower cutOff =
        tapped(
                (method, arguments) -> {
                  if (method.equals("commit")) {
                    throw new StoreUnavailableException("Gone.", null);
                  }
                })
            .history()
            .follower("totals");

    assertThatThrownBy(
            () ->
                cutOff.poll(
                    Duration.ZERO,
                    (commit, tx) -> {
                      if (commit.version() == second) {
                        throw failure;
                      }
                    }))
        .isInstanceOf(StoreUnavailableException.class)
        .hasSuppressedException(failure);
  }

  @Test
  void rivalsUnderOneNameKeepAnExactTotal() {
    AtomicInteger handled = new AtomicInteger();
    Threads.run(
        4,
        thread -> {
          Follower rival = (thread % 2 == 0 ? client : other).history().follower("totals");
          for (int i = 1; thread == 0 && i <= 30; i++) {
            put(item("i" + i, i));
          }
          while (handled.get() < 30) {
            handled.addAndGet(rival.poll(Duration.ofMillis(20), Handlers::addUp));
          }
        });

    assertThat(handled).hasValue(30);
    assertThat(get(other, "total").n()).isEqualTo(465);
  }

  @Test
  void aHandlerThatStumblesOverARivalsWorkFailsNothing() {
    put(item("a", 1));

    int handled =
        poll(
            (commit, tx) -> {
              other.history().follower("totals").poll(Duration.ZERO, Handlers::addUp);
              throw new IllegalStateException("It is added already.");
            });

    assertThat(handled).isZero();
    assertThat(get(other, "total").n()).isEqualTo(1);
  }

  /** Has the handler write "first", and then the two batches, for three commits. */
  private void assertOnlyTheFirstLands(BatchRequest.Builder broken, BatchRequest.Builder third) {
    long first = put(item("a", 1));
    put(item("a", 2));
    put(item("a", 3));
    List<BatchRequest.Builder> writes = List.of(batch(item("first", 1)), broken, third);

    assertThatThrownBy(
            () ->
                poll(
                    (commit, tx) -> tx.apply(writes.get((int) (commit.version() - first)).build())))
        .isInstanceOf(BatchRejectedException.class);

    assertThat(get(other, "first").n()).isEqualTo(1);
    poll((commit, tx) -> seen.add(commit.version()));
    assertThat(seen).containsExactly(first + 1, first + 2);
  }

  private int poll(CommitHandler<RuntimeException> handler) {
    return follower.poll(Duration.ZERO, handler);
  }
}
