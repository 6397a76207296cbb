package dev.stagebatch.contract.batches;

import static dev.stagebatch.contract.support.Item.ITEM;
import static dev.stagebatch.contract.support.Item.N;
import static dev.stagebatch.contract.support.Item.item;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import dev.stagebatch.BatchExecutionResult;
import dev.stagebatch.BatchRequest;
import dev.stagebatch.BatchState;
import dev.stagebatch.ConditionFailedException;
import dev.stagebatch.Effect;
import dev.stagebatch.Follower;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.StagedBatch;
import dev.stagebatch.TransactionAction;
import dev.stagebatch.Violation;
import dev.stagebatch.contract.support.Contract;
import dev.stagebatch.contract.support.Item;
import dev.stagebatch.contract.support.OnEveryDeployment;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicInteger;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@OnEveryDeployment
class IncrementsTest extends Contract {
  @Test
  void eachAddsToWhatTheOperationBeforeLeftAndUndoTakesItBack() {
    long first = put(item("p", 0), item("a", 10, "p"), item("c", 1));
    BatchRequest.Builder batch =
        batch()
            .require(ITEM, "a", N.is(13L))
            .increment(ITEM, "a", N, 5L)
            .increment(ITEM, "a", N, -2L)
            .write(ITEM, item("b", 1))
            .increment(ITEM, "b", N, 1L)
            .increment(ITEM, "c", N, 0L);

    BatchExecutionResult tried = client.dryRun(batch.build());
    BatchExecutionResult result = execute(batch);

    assertThat(result.results().map(each -> each.effect() + " " + (each.version() - first)))
        .containsExactly(
            "UNCHANGED 0", "UPDATED 1", "UPDATED 1", "CREATED 1", "UPDATED 1", "UNCHANGED 0");
    assertThat(tried.results()).containsExactlyElementsOf(result.results().toList());
    assertThat(stored())
        .containsExactly(item("a", 13, "p"), item("b", 2), item("c", 1), item("p", 0));
    assertThat(ids(other, ALL.referencing(ITEM, "p"))).containsExactly("a");
    assertThat(other.history().of(ITEM, "a").findFirst().orElseThrow().after())
        .contains(item("a", 13, "p"));

    other.apply(other.history().undo(result.batchId()));
    assertThat(stored()).containsExactly(item("a", 10, "p"), item("c", 1), item("p", 0));
  }

  @Test
  void theFirstFailureIsNamedAndRecordedAndNothingChanges() {
    put(item("a", Long.MAX_VALUE), item("z", 1));
    BatchRequest request =
        batch(item("new", 1))
            .id("sale")
            .require(ITEM, "z", N.atLeast(0L))
            .increment(ITEM, "z", N, -2L)
            .increment(ITEM, "a", N, 1L)
            .build();

    assertFails(() -> client.dryRun(request), 1, "z");
    assertFails(() -> client.apply(request), 1, "z");
    put(item("a", 0), item("z", 9));
    assertFails(() -> other.apply(request), 1, "z");

    assertThat(other.staged("sale").status().orElseThrow().state()).isEqualTo(BatchState.REJECTED);
    assertThat(ids(other, ALL)).containsExactly("a", "z");
  }

  @Test
  void bothNeedTheirResource() {
    put(item("a", 1));

    assertFails(() -> client.increment(ITEM, "x", N, 0L), 0, "x");
    assertFails(() -> client.require(ITEM, "x", N.isMissing()), 0, "x");
    assertFails(() -> execute(batch().require(ITEM, "a", N.is(1L)).delete(ITEM, "a")), 0, "a");
    assertFails(() -> execute(batch().delete(ITEM, "a").increment(ITEM, "a", N, 1L)), 1, "a");
    assertFails(
        () -> execute(batch().increment(ITEM, "x", N, 1L).write(ITEM, item("x", 1))), 0, "x");
    execute(batch().require(ITEM, "x", N.is(1L)).write(ITEM, item("x", 1)));
  }

  @Test
  void violationsComeFirstAndAnIncrementKeepsItsReferences() {
    put(item("p", 0), item("a", 1, "p"));

    assertThat(
            rejection(
                    batch()
                        .require(ITEM, "a", N.is(0L))
                        .increment(ITEM, "a", N, 1L)
                        .delete(ITEM, "p"))
                .violations())
        .extracting(Violation::index, Violation::kind)
        .containsExactly(tuple(2L, Violation.Kind.STILL_REFERENCED));
  }

  @Test
  void indexesAndUniqueKeysSeeTheSum() {
    ResourceType<Item> seats = ITEM.unique(N);
    client.apply(
        BatchRequest.builder().writeAll(seats, List.of(item("a", 1), item("b", 2))).build());

    assertThat(rejection(batch().increment(ITEM, "a", N, 1L)).violations())
        .extracting(Violation::related)
        .containsExactly(Optional.of(ITEM.key("b")));
    execute(batch().increment(ITEM, "a", N, 1L).increment(ITEM, "b", N, -1L));

    assertThat(ids(other, Query.of(seats).where(N.is(2L)))).containsExactly("a");
  }

  @Test
  void stagedPartsAddUpAndARequireSeesThemAll() {
    put(item("a", 0));
    StagedBatch staged = client.staged("parts");
    staged.append(batch().increment(ITEM, "a", N, 1L).require(ITEM, "a", N.is(3L)).build());
    assertFails(staged::dryRun, 1, "a");
    staged.append(batch().increment(ITEM, "a", N, 2L).build());
    staged.submit();

    assertThat(staged.await().count(Effect.UPDATED)).isEqualTo(2);
    assertThat(get(other, "a").n()).isEqualTo(3);
  }

  @Test
  void aBlockThatOnlyIncrementsAndRequiresRunsOnceWhateverHappens() {
    put(item("a", 1));
    AtomicInteger runs = new AtomicInteger();
    TransactionAction<RuntimeException> sell =
        tx -> {
          tx.increment(ITEM, "a", N, -5L);
          tx.require(ITEM, "a", N.atLeast(0L));
          put(item("a", runs.incrementAndGet() == 1 ? 7 : 4));
        };

    client.runInTransaction(sell);
    assertThat(get(other, "a").n()).isEqualTo(2);
    assertFails(() -> client.runInTransaction(sell), 1, "a");
    assertThat(runs).hasValue(2);
  }

  @ParameterizedTest
  @ValueSource(strings = {"find", "versioned", "query", "referencing", "count"})
  void aLaterReadSeesTheSumAndGuardsIt(String how) {
    put(item("p", 0), item("a", 10, "p"), item("b", 20));
    Runnable disturb = once(() -> other.increment(ITEM, "a", N, 100L));
    List<Long> seen = new ArrayList<>();

    client.runInTransaction(
        tx -> {
          tx.increment(ITEM, "a", N, 1L);
          tx.increment(ITEM, "b", N, 1L);
          seen.add(
              switch (how) {
                case "find" -> get(tx, "a").n();
                case "versioned" -> tx.findVersioned(ITEM, "a").orElseThrow().value().n();
                case "query" ->
                    tx.query(ALL.where(N.in(List.of(11L, 111L)))).mapToLong(Item::n).sum();
                case "referencing" -> tx.query(ALL.referencing(ITEM, "p")).mapToLong(Item::n).sum();
                default -> 11 + 100 * tx.count(ALL.where(N.is(111L)));
              });
          disturb.run();
        });

    assertThat(seen).containsExactly(11L, 111L);
    assertThat(stored()).containsExactly(item("a", 111, "p"), item("b", 21), item("p", 0));
  }

  @Test
  void savepointsTakeSumsBackAndPendingCanBeSentAgain() {
    put(item("p", 0), item("a", 1));

    BatchRequest pending =
        client.executeInTransaction(
            tx -> {
              tx.increment(ITEM, "a", N, 1L);
              assertThat(get(tx, "a").n()).isEqualTo(2);
              assertThatThrownBy(
                      () ->
                          tx.runInTransaction(
                              inner -> {
                                inner.increment(ITEM, "a", N, 10L);
                                assertThat(get(inner, "a").n()).isEqualTo(12);
                                inner.write(ITEM, item("a", 50, "p"));
                                inner.increment(ITEM, "a", N, 1L);
                                inner.increment(ITEM, "absent", N, 1L);
                                inner.require(ITEM, "a", N.isMissing());
                                assertThat(inner.query(ALL.referencing(ITEM, "p")))
                                    .containsExactly(item("a", 51, "p"));
                                assertThat(inner.find(ITEM, "absent")).isEmpty();
                                throw new IOException();
                              }))
                  .isInstanceOf(IOException.class);
              assertThat(tx.query(ALL.orderBy(N.descending())))
                  .containsExactly(item("a", 2), item("p", 0));
              tx.require(ITEM, "a", N.atMost(3L));
              return tx.pending();
            });

    other.apply(pending);
    assertThat(get(other, "a").n()).isEqualTo(3);
    assertFails(() -> other.apply(pending), 1, "a");
  }

  @Test
  void aFollowersLaterCommitCannotMakeAnEarlierConditionHold() {
    Follower follower = client.history().follower("stock");
    follower.startAfter(put(item("stock", 1)));
    put(item("a", -1));
    put(item("b", -1));
    put(item("c", 5));

    assertFails(
        () ->
            follower.poll(
                Duration.ZERO,
                (commit, tx) -> {
                  tx.increment(
                      ITEM,
                      "stock",
                      N,
                      commit.changes(ITEM).findFirst().orElseThrow().after().orElseThrow().n());
                  tx.require(ITEM, "stock", N.atLeast(0L));
                }),
        1,
        "stock");

    assertThat(get(other, "stock").n()).isZero();
  }

  private static void assertFails(ThrowingCallable call, long index, String id) {
    assertThatThrownBy(call)
        .isInstanceOfSatisfying(
            ConditionFailedException.class,
            e -> assertThat(List.of(e.index(), e.key())).containsExactly(index, ITEM.key(id)))
        .hasMessageContaining("item/" + id);
  }
}
