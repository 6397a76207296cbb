package dev.stagebatch.contract.transactions;

import static dev.stagebatch.contract.support.Item.ITEM;
import static dev.stagebatch.contract.support.Item.item;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.Transaction;
import dev.stagebatch.contract.support.Contract;
import dev.stagebatch.contract.support.OnEveryDeployment;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiConsumer;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** The classic anomalies. In each, a second client acts at the worst moment of a first attempt. */
@OnEveryDeployment
class AnomaliesTest extends Contract {
  private final List<List<Long>> seen = new ArrayList<>();

  @BeforeEach
  void fill() {
    put(item("x", 10), item("y", 20));
  }

  @Test
  void dirtyWrite() {
    client.runInTransaction(
        first -> {
          first.write(ITEM, item("x", 11));
          other.runInTransaction(
              second -> second.apply(batch(item("x", 12), item("y", 22)).build()));
          first.write(ITEM, item("y", 21));
        });

    assertThat(stored()).containsExactly(item("x", 11), item("y", 21));
  }

  @Test
  void abortedRead() {
    assertThatThrownBy(
            () ->
                client.runInTransaction(
                    first -> {
                      first.write(ITEM, item("x", 101));
                      other.runInTransaction(this::look);
                      throw new IOException();
                    }))
        .isInstanceOf(IOException.class);
    other.runInTransaction(this::look);

    assertThat(seen).containsExactly(List.of(10L, 20L), List.of(10L, 20L));
  }

  @Test
  void intermediateRead() {
    tapped(
            (method, arguments) -> {
              if (List.of("commit", "append", "submit").contains(method)) {
                other.runInTransaction(this::look);
              }
            })
        .runInTransaction(
            first -> {
              first.apply(batch(item("x", 101)).writeAll(ITEM, List.of(numbered(3))).build());
              other.runInTransaction(this::look);
              first.write(ITEM, item("x", 11));
            });

    assertThat(seen).containsOnly(List.of(10L, 20L));
    assertThat(get(other, "x").n()).isEqualTo(11);
  }

  @Test
  void circularInformationFlow() {
    Runnable rival =
        once(
            () ->
                other.runInTransaction(
                    second -> {
                      second.write(ITEM, item("y", 22));
                      look(second);
                    }));

    client.runInTransaction(
        first -> {
          first.write(ITEM, item("x", 11));
          rival.run();
          look(first);
        });

    assertThat(seen).containsExactly(List.of(10L, 22L), List.of(11L, 22L));
  }

  @Test
  void observedTransactionVanishes() {
    other.runInTransaction(first -> first.apply(batch(item("x", 11), item("y", 19)).build()));

    readAcross(
        () ->
            other.runInTransaction(
                second -> second.apply(batch(item("x", 12), item("y", 18)).build())));

    assertThat(seen).isNotEmpty().isSubsetOf(List.of(List.of(11L, 19L), List.of(12L, 18L)));
  }

  @Test
  void predicateManyPreceders() {
    Runnable rival =
        once(() -> other.runInTransaction(second -> second.create(ITEM, item("z", 30))));

    client.runInTransaction(
        first -> {
          long byValue = first.query(ALL.where("n", 30)).count();
          rival.run();
          seen.add(List.of(byValue, first.query(ALL.idStartsWith("z")).count()));
        });

    assertThat(seen).isNotEmpty().isSubsetOf(List.of(List.of(0L, 0L), List.of(1L, 1L)));
  }

  @Test
  void lostUpdate() {
    overlap((tx, who) -> tx.write(ITEM, get(tx, "x").plus(1)));

    assertThat(get(other, "x").n()).isEqualTo(12);
  }

  @Test
  void readSkew() {
    readAcross(
        () ->
            other.runInTransaction(
                second -> {
                  second.write(ITEM, get(second, "x").plus(5));
                  second.write(ITEM, get(second, "y").plus(-5));
                }));

    assertThat(seen)
        .isNotEmpty()
        .allSatisfy(pair -> assertThat(pair.get(0) + pair.get(1)).isEqualTo(30));
  }

  @Test
  void writeSkewOnItems() {
    overlap(
        (tx, who) -> {
          if (get(tx, "x").n() + get(tx, "y").n() >= 30) {
            tx.write(ITEM, get(tx, who).plus(-30));
          }
        });

    assertThat(stored()).containsExactly(item("x", 10), item("y", -10));
  }

  @Test
  void writeSkewOnPredicates() {
    overlap(
        (tx, who) -> {
          if (ids(tx, ALL.where("n", 900)).isEmpty()) {
            tx.create(ITEM, item("booking-" + who, 900));
          }
        });

    assertThat(ids(other, ALL.where("n", 900))).containsExactly("booking-y");
  }

  @Test
  void writeSkewOnAbsences() {
    overlap(
        (tx, who) -> {
          if (tx.find(ITEM, "lock").isEmpty()) {
            tx.apply(batch(item("lock", 0), item("owner-" + who, 0)).build());
          }
        });

    assertThat(ids(other, ALL.idStartsWith("owner"))).containsExactly("owner-y");
  }

  private void look(Transaction tx) {
    seen.add(List.of(get(tx, "x").n(), get(tx, "y").n()));
  }

  private void readAcross(Runnable change) {
    Runnable rival = once(change);
    client.runInTransaction(
        tx -> {
          get(tx, "x");
          rival.run();
          look(tx);
        });
  }

  /** Runs the block as "x" and as "y". Both read the same state, and "y" commits first. */
  private void overlap(BiConsumer<Transaction, String> block) {
    Runnable rival = once(() -> other.runInTransaction(second -> block.accept(second, "y")));
    client.runInTransaction(
        first -> {
          block.accept(first, "x");
          rival.run();
        });
  }
}
