package dev.stagebatch.contract.history;

import static dev.stagebatch.contract.support.Item.ITEM;
import static dev.stagebatch.contract.support.Item.N;
import static dev.stagebatch.contract.support.Item.item;
import static dev.stagebatch.contract.support.User.USER;
import static dev.stagebatch.contract.support.User.user;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.stagebatch.BatchRejectedException;
import dev.stagebatch.Field;
import dev.stagebatch.Follower;
import dev.stagebatch.MyClient;
import dev.stagebatch.ResourceType;
import dev.stagebatch.StoreUnavailableException;
import dev.stagebatch.Transaction;
import dev.stagebatch.Versioned;
import dev.stagebatch.contract.support.ClockedServer;
import dev.stagebatch.contract.support.Contract;
import dev.stagebatch.contract.support.Deployment;
import dev.stagebatch.contract.support.Handlers;
import dev.stagebatch.contract.support.Item;
import dev.stagebatch.internal.batch.Batch;
import dev.stagebatch.internal.query.ReadGuard;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.ObjLongConsumer;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * How often a follower's handler runs, where the writes for its commits cannot share a batch. The
 * client decides that, so the databases make no difference.
 */
@ParameterizedClass(name = "{0}")
@EnumSource(
    value = Deployment.class,
    names = {"MEMORY", "MEMORY_TINY_PARTS"})
class HandlerRunsTest extends Contract {
  private static final ResourceType<Item> CAUSE = ResourceType.of("cause", Item.class, Item::id);
  private static final List<Long> EACH_ONCE = List.of(1L, 2L, 3L, 4L, 5L);

  private final List<Long> runs = new ArrayList<>();
  private final List<Long> announced = new ArrayList<>();
  private long start;

  @BeforeEach
  void letFiveCommitsWait() {
    inTheShortRunOnlyOn(Deployment.MEMORY);
    start = put(item("total", 0), item("x", 0), item("y", 0));
    client.history().follower("f").startAfter(start);
    EACH_ONCE.forEach(n -> other.write(CAUSE, item("c" + n, n)));
  }

  @Test
  void onceIfItWritesATypeWithAUniqueKey() {
    assertRunsOnce((tx, n) -> tx.write(USER, user("u" + n, "mail" + n)));

    assertThat(other.findAll(USER, List.of("u1", "u2", "u3", "u4", "u5"))).hasSize(5);
  }

  @Test
  void onceIfItRequiresWhatItIncrements() {
    assertRunsOnce(
        (tx, n) -> {
          tx.increment(ITEM, "total", N, 1L);
          tx.require(ITEM, "total", N.is(n));
          assertThat(get(tx, "total").n()).isEqualTo(n);
        });

    assertThat(get(other, "total").n()).isEqualTo(5);
  }

  @Test
  void onceIfItChangesReferences() {
    assertRunsOnce(
        (tx, n) -> tx.write(ITEM, item("total", get(tx, "total").n() + n, n % 2 == 0 ? "x" : "y")));

    assertThat(get(other, "total")).isEqualTo(item("total", 15, "y"));
  }

  @Test
  void onceIfItWritesWhatAnEarlierWriteRefersTo() {
    assertRunsOnce((tx, n) -> tx.write(ITEM, n == 1 ? item("child", n, "x") : item("x", n)));

    assertThat(get(other, "x").n()).isEqualTo(5);
  }

  @Test
  void onceIfItDeletesWhatHeldAReference() {
    assertRunsOnce(
        (tx, n) -> {
          if (n % 2 == 1) {
            tx.write(ITEM, item("child" + n, n, "x"));
          } else {
            tx.delete(ITEM, "child" + (n - 1));
          }
        });

    assertThat(ids(other, ALL.referencing(ITEM, "x"))).containsExactly("child5");
  }

  @Test
  void onceIfItUpdatesByTheVersionThatItFinds() {
    assertRunsOnce(
        (tx, n) -> {
          tx.increment(ITEM, "x", N, 1L);
          Versioned<Item> total = tx.findVersioned(ITEM, "total").orElseThrow();
          assertThat(total.version()).isEqualTo(versionOf("total"));
          assertThat(get(tx, "x").n()).isEqualTo(n);
          assertThat(tx.pending().operations()).hasSize(1);
          tx.apply(batch().update(ITEM, total.value().plus(n), total.version()).build());
        });

    assertThat(stored()).containsExactly(item("total", 15), item("x", 5), item("y", 0));
  }

  @Test
  void onceIfAQueryGivesItVersions() {
    assertRunsOnce(
        (tx, n) -> {
          assertThat(tx.queryVersioned(ALL.orderBy(N.descending()).limit(2)))
              .allMatch(each -> each.version() == versionOf(each.value().id()));
          tx.write(ITEM, item("n" + n, n));
        });

    assertThat(stored()).hasSize(8);
  }

  @Test
  void onceIfItCountsAndQueriesWhatItHasWritten() {
    assertRunsOnce(
        (tx, n) -> {
          assertThat(tx.count(ALL)).isEqualTo(2 + n);
          assertThat(tx.query(ALL.limit(1))).hasSize(1);
          tx.write(ITEM, item("a" + (9 - n), n));
          tx.write(USER, user("u", "mail" + n));
        });

    assertThat(stored()).hasSize(8);
  }

  @Test
  void onceIfItMarksTheResourceThatItFollows() {
    ResourceType<Item> keyed = CAUSE.unique(N);

    assertRunsOnce((tx, n) -> tx.write(keyed, tx.find(keyed, "c" + n).orElseThrow().plus(100)));

    assertThat(poll(client, (tx, n) -> {})).isZero();
    assertThat(other.find(CAUSE, "c5")).contains(item("c5", 105));
  }

  @Test
  void onceWhileExpiryMovesTheFollowerPastItsOwnCommit(@TempDir Path directory) {
    try (ClockedServer server = new ClockedServer(Deployment.Backend.MEMORY, directory);
        MyClient clocked = server.connect()) {
      Follower follower = clocked.history().follower("f");
      follower.startAfter(0);
      clocked.write(ITEM, item("a", 1));
      follower.poll(Duration.ZERO, Handlers::addUp);
      server.skipMinutes(40);
      clocked.write(ITEM, item("b", 2));
      Runnable expire =
          once(
              () -> {
                server.skipMinutes(40);
                server.awaitExpiryThrough(2);
              });

      follower.poll(
          Duration.ZERO,
          (commit, tx) -> {
            runs.add(commit.version());
            Handlers.addUp(commit, tx);
            expire.run();
          });

      assertThat(get(clocked, "total").n()).isEqualTo(3);
      assertThat(runs).containsExactly(3L);
    }
  }

  @Test
  void incrementsAndPlainWritesShareOneBatch() {
    long before = storeVersion();

    assertRunsOnce(
        (tx, n) -> {
          tx.increment(ITEM, "total", N, n);
          tx.write(ITEM, item("child", get(tx, "total").n(), "x"));
          tx.create(USER, user("u" + n, "mail" + n));
          assertThat(tx.findVersioned(ITEM, "y")).isPresent();
        });

    assertThat(storeVersion()).isEqualTo(before + 1);
  }

  @Test
  void anIncrementOfAnyFieldMayChangeAKeyOnANumber() {
    record Seat(String id, long row, long number) {}
    ResourceType<Seat> seats =
        ResourceType.of("seat", Seat.class, Seat::id).unique(Field.of("row", Long.class));
    other.write(seats, new Seat("a", 1, 0));
    long before = storeVersion();

    poll(client, (tx, n) -> tx.increment(seats, "a", Field.of("number", Long.class), 1L));

    assertThat(storeVersion()).isEqualTo(before + 6);
    assertThat(runs).containsExactly(1L, 2L, 3L, 4L, 5L, 6L);
  }

  @Test
  void thoseBeforeARejectedOneRunOnceAndLandAndTheRejectedOneIsGivenLast() {
    assertThatThrownBy(
            () -> poll(client, (tx, n) -> tx.write(ITEM, item("n" + n, n, n == 4 ? "gone" : "x"))))
        .isInstanceOf(BatchRejectedException.class);

    assertThat(runs).containsExactly(1L, 2L, 3L, 4L, 5L, 4L);
    assertThat(announced).containsExactly(1L, 2L, 3L);
    assertThat(ids(other, ALL.idStartsWith("n"))).containsExactly("n1", "n2", "n3");
  }

  @Test
  void whatItFoundAmongEarlierWritesIsGuardedOnceThoseHaveLanded() {
    MyClient disturbed = beforeTheSecondMove(() -> other.increment(ITEM, "total", N, 100L));

    poll(
        disturbed,
        (tx, n) -> {
          if (n <= 5) {
            tx.write(ITEM, item("total", get(tx, "total").n() + n, n % 2 == 0 ? "x" : "y"));
          }
        });

    assertThat(get(other, "total").n()).isEqualTo(115);
    assertThat(announced).startsWith(1L, 2L, 3L, 4L, 5L).doesNotHaveDuplicates();
  }

  @Test
  void aBlindWriteThatItReadsBackIsGuardedOnceThatHasLanded() {
    MyClient disturbed = beforeTheSecondMove(() -> put(item("x", 100)));

    poll(
        disturbed,
        (tx, n) -> {
          if (n <= 2) {
            tx.write(ITEM, n == 1 ? item("x", 1) : item("copy", get(tx, "x").n()));
            tx.write(USER, user("u", "mail" + n));
          }
        });

    assertThat(get(other, "copy").n()).isEqualTo(100);
  }

  @Test
  void whatItCountedIsGuardedOnceEarlierWritesHaveLanded() {
    MyClient disturbed = beforeTheSecondMove(() -> put(item("late", 0)));

    poll(
        disturbed,
        (tx, n) -> {
          if (n <= 2) {
            tx.write(ITEM, item("count" + n, tx.count(ALL)));
            tx.write(USER, user("u", "mail" + n));
          }
        });

    assertThat(get(other, "count2").n()).isEqualTo(5);
  }

  @Test
  void anIncrementThatItNeverReadsConflictsWithNoOtherWriter() {
    MyClient disturbed = beforeTheSecondMove(() -> other.increment(ITEM, "total", N, 100L));

    poll(
        disturbed,
        (tx, n) -> {
          tx.increment(ITEM, "total", N, 1L);
          tx.require(ITEM, "total", N.atLeast(0L));
        });

    assertThat(runs).isEqualTo(EACH_ONCE);
    assertThat(get(other, "total").n()).isEqualTo(105);
  }

  @Test
  void itCannotSwallowTheFailureOfEarlierWrites() {
    StoreUnavailableException lost = new StoreUnavailableException("Gone.", null);
    Runnable lose =
        once(
            () -> {
              throw lost;
            });
    MyClient unlucky = tapped((method, arguments) -> runIf(movesAFollower(arguments), lose));

    assertThatThrownBy(
            () ->
                poll(
                    unlucky,
                    (tx, n) -> {
                      Throwable swallowed = catchThrowable(() -> tx.findVersioned(ITEM, "total"));
                      tx.write(ITEM, item("total", swallowed == null ? n : -1));
                    }))
        .isInstanceOf(StoreUnavailableException.class);

    assertThat(announced).isEmpty();
    assertThat(get(other, "total").n()).isZero();
  }

  private void assertRunsOnce(ObjLongConsumer<Transaction> handler) {
    assertThat(poll(client, handler)).isEqualTo(5);
    assertThat(runs).isEqualTo(EACH_ONCE);
    assertThat(announced).isEqualTo(EACH_ONCE);
  }

  /** The handler is told the number of its commit, counted from the follower's start. */
  private int poll(MyClient through, ObjLongConsumer<Transaction> handler) {
    return through
        .history()
        .follower("f")
        .poll(
            Duration.ZERO,
            (commit, tx) -> {
              long number = commit.version() - start;
              runs.add(number);
              tx.afterCommit(() -> announced.add(number));
              handler.accept(tx, number);
            });
  }

  private MyClient beforeTheSecondMove(Runnable disturbance) {
    AtomicInteger moves = new AtomicInteger();
    return tapped(
        (method, arguments) ->
            runIf(movesAFollower(arguments) && moves.incrementAndGet() == 2, disturbance));
  }

  private static boolean movesAFollower(Object[] arguments) {
    return arguments != null
        && arguments[arguments.length - 1] instanceof Batch batch
        && batch.guards().stream().anyMatch(ReadGuard.OnFollower.class::isInstance);
  }

  private static void runIf(boolean condition, Runnable action) {
    if (condition) {
      action.run();
    }
  }
}
