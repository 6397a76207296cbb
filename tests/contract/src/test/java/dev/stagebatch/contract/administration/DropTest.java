package dev.stagebatch.contract.administration;

import static dev.stagebatch.contract.support.Item.ITEM;
import static dev.stagebatch.contract.support.Item.N;
import static dev.stagebatch.contract.support.Item.item;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.BatchState;
import dev.stagebatch.Effect;
import dev.stagebatch.Follower;
import dev.stagebatch.HistoryExpiredException;
import dev.stagebatch.MyClient;
import dev.stagebatch.contract.support.Contract;
import dev.stagebatch.contract.support.Item;
import dev.stagebatch.contract.support.OnEveryStorage;
import dev.stagebatch.internal.batch.Outcome;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.protocol.BatchPoller;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;

@OnEveryStorage
class DropTest extends Contract {
  @Test
  void nothingIsLeftButOutcomesAndTheVersionGoesOn() {
    MyClient neighbour = connect(storeName + "0");
    neighbour.write(ITEM, item("a", 1));
    BatchRequest load =
        batch(numbered(6000, "p")).write(ITEM.unique(N), item("p", -1)).id("load").build();
    client.apply(load);
    long last = put(item("n00001", -2));
    client.staged("open").append(batch(item("late", -3)).build());
    Follower follower = client.history().follower("f");
    follower.startAfter(last);

    Status dropped = drop("drop");

    assertThat(dropped.applied())
        .returns(last + 1, Outcome.Applied::version)
        .returns(Map.of(Effect.DELETED, 6001L), Outcome.Applied::counts);
    client.apply(load);
    assertThat(stored()).isEmpty();
    assertThat(storeOf(other).admin().indexes()).isEmpty();
    assertThat(other.staged("open").status().orElseThrow().state()).isEqualTo(BatchState.DISCARDED);
    assertThat(other.history().of(ITEM, "n00001")).isEmpty();
    for (ThrowingCallable tooLate :
        List.<ThrowingCallable>of(
            () -> other.history().at(last).find(ITEM, "p"),
            () -> other.history().undo("load"),
            () -> follower.poll(Duration.ZERO, (commit, tx) -> {}))) {
      assertThatThrownBy(tooLate).isInstanceOf(HistoryExpiredException.class);
    }
    assertThat(ids(neighbour, ALL)).containsExactly("a");

    // No link and no item of the old index holds the new data back.
    assertThat(execute(batch(item("p", 5)).write(ITEM.unique(N), item("x", 7))).version())
        .isEqualTo(last + 2);
    assertThat(drop("drop")).isEqualTo(dropped);
    client.delete(ITEM, "p");
    assertThat(ids(other, ALL.where(N.atLeast(0L)))).containsExactly("x");
  }

  @Test
  void aBlockThatReadBeforeItRunsAgain() {
    put(item("a", 1));
    Runnable disturb = once(() -> drop("drop"));

    client.runInTransaction(
        tx -> {
          long count = tx.count(ALL);
          disturb.run();
          tx.write(ITEM, item("seen", count + tx.find(ITEM, "a").map(Item::n).orElse(0L)));
        });

    assertThat(stored()).containsExactly(item("seen", 0));
  }

  private Status drop(String id) {
    return BatchPoller.await(storeOf(other), storeOf(other).admin().drop(id));
  }
}
