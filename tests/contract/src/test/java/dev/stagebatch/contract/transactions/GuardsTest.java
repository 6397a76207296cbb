package dev.stagebatch.contract.transactions;

import static dev.stagebatch.contract.support.Item.ITEM;
import static dev.stagebatch.contract.support.Item.item;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.Query;
import dev.stagebatch.Transaction;
import dev.stagebatch.contract.support.Contract;
import dev.stagebatch.contract.support.Item;
import dev.stagebatch.contract.support.OnEveryDeployment;
import dev.stagebatch.contract.support.VerbatimCodec;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Which changes by someone else, between a block's reads and its commit, make it run again. */
@OnEveryDeployment
class GuardsTest extends Contract {
  private static final Query<Item> CHILDREN = ALL.referencing(ITEM, "p");
  private static final Query<Item> ONES = ALL.where("n", 1);
  private static final Query<Item> PREFIXED = ALL.idStartsWith("c");

  @BeforeEach
  void fill() {
    put(item("p", 0), item("c1", 1, "p"), item("c3", 1, "p"), item("x", 2));
  }

  @Test
  void aChangeToWhatWasFoundOrFoundAbsentConflicts() {
    assertThat(conflicts(tx -> tx.find(ITEM, "x"), batch(item("x", 3)))).isTrue();
    assertThat(conflicts(tx -> tx.findVersioned(ITEM, "x"), batch().delete(ITEM, "x"))).isTrue();
    assertThat(
            conflicts(tx -> tx.findAll(ITEM, List.of("p", "c1", "c3", "x")), batch(item("x", 3))))
        .isTrue();
    assertThat(
            conflicts(
                tx -> tx.find(ITEM, "x"), batch().delete(ITEM, "x").write(ITEM, item("x", 3))))
        .isTrue();
  }

  @Test
  void aResourceThatEntersARangeConflicts() {
    assertThat(conflicts(CHILDREN, batch(item("x", 2, "p")))).isTrue();
    assertThat(conflicts(ONES, batch(item("x", 1)))).isTrue();
    assertThat(conflicts(PREFIXED, batch(item("c2", 0)))).isTrue();
    assertThat(conflicts(ALL.idStartsWith("empty"), batch(item("empty", 0)))).isTrue();
    assertThat(conflicts(ALL.limit(1), batch(item("a", 0)))).isTrue();
  }

  @Test
  void aResourceThatLeavesARangeConflicts() {
    assertThat(conflicts(CHILDREN, batch(item("c1", 1)))).isTrue();
    assertThat(conflicts(ONES, batch(item("c1", 2)))).isTrue();
    assertThat(conflicts(PREFIXED, batch().delete(ITEM, "c1"))).isTrue();
  }

  @Test
  void aChangeThatKeepsTheCountOfARangeConflicts() {
    assertThat(conflicts(CHILDREN, batch(item("c3", 7, "p")))).isTrue();
    assertThat(conflicts(CHILDREN, batch(item("c3", 7), item("x", 2, "p")))).isTrue();
    assertThat(conflicts(ONES, batch(item("c1", 2), item("x", 1)))).isTrue();
    assertThat(conflicts(PREFIXED, batch(item("c2", 0)).delete(ITEM, "c1"))).isTrue();
  }

  @Test
  void changesOutsideWhatWasReadNeverConflict() {
    assertThat(conflicts(tx -> tx.find(ITEM, "c1"), batch(item("c1", 1, "p"), item("x", 3, "c1"))))
        .isFalse();
    assertThat(conflicts(CHILDREN, batch(item("p", 9), item("c2", 1, "x")))).isFalse();
    assertThat(conflicts(ONES, batch(item("y", 4)).delete(ITEM, "p").write(ITEM, item("p", 5))))
        .isFalse();
    assertThat(conflicts(PREFIXED, batch(item("d", 1)).delete(ITEM, "y"))).isFalse();
    assertThat(conflicts(ALL.after("c1"), batch(item("c1", 8)))).isFalse();
    assertThat(conflicts(ALL.limit(1), batch(item("z", 8)))).isFalse();
    assertThat(conflicts(ALL, batch().write(VerbatimCodec.as("item2", "c1"), "1"))).isFalse();
  }

  @Test
  void aBlindWriteNeverConflicts() {
    assertThat(conflicts(tx -> tx.write(ITEM, item("x", 5)), batch(item("x", 6)))).isFalse();
    assertThat(get(other, "x").n()).isEqualTo(5);
  }

  @Test
  void whatOnlyAnEarlierAttemptReadIsNotGuarded() {
    AtomicInteger attempts = new AtomicInteger();

    client.runInTransaction(
        tx -> {
          int attempt = attempts.incrementAndGet();
          tx.write(ITEM, get(tx, attempt == 1 ? "x" : "p").plus(1));
          put(item("x", 10 + attempt));
        });

    assertThat(attempts).hasValue(2);
  }

  private boolean conflicts(Query<Item> query, BatchRequest.Builder meanwhile) {
    return conflicts(tx -> ids(tx, query), meanwhile);
  }

  private boolean conflicts(Consumer<Transaction> reads, BatchRequest.Builder meanwhile) {
    AtomicInteger attempts = new AtomicInteger();
    client.runInTransaction(
        tx -> {
          reads.accept(tx);
          if (attempts.incrementAndGet() == 1) {
            other.apply(meanwhile.build());
          }
          for (String id : List.of("a", "b", "c")) {
            tx.write(VerbatimCodec.as("result", id), attempts.toString());
          }
        });
    assertThat(attempts).hasValueBetween(1, 2);
    return attempts.get() == 2;
  }
}
