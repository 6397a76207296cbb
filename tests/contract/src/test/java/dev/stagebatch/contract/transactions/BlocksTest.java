package dev.stagebatch.contract.transactions;

import static dev.stagebatch.contract.support.Item.ITEM;
import static dev.stagebatch.contract.support.Item.item;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.BatchRejectedException;
import dev.stagebatch.BatchState;
import dev.stagebatch.MyClient;
import dev.stagebatch.Transaction;
import dev.stagebatch.TransactionConflictException;
import dev.stagebatch.Versioned;
import dev.stagebatch.contract.support.Contract;
import dev.stagebatch.contract.support.Item;
import dev.stagebatch.contract.support.OnEveryDeployment;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

@OnEveryDeployment
class BlocksTest extends Contract {
  private final AtomicInteger attempts = new AtomicInteger();
  private final List<String> log = new ArrayList<>();

  @Test
  void readsSeeBufferedWritesWithTheVersionFromBeforeTheBlock() {
    long before = put(item("a", 1), item("b", 1));

    String result =
        client.executeInTransaction(
            tx -> {
              tx.update(ITEM, item("a", 2, "c"), before);
              tx.delete(ITEM, "b");
              tx.create(ITEM, item("c", 1));

              assertThat(tx.findVersioned(ITEM, "a"))
                  .contains(new Versioned<>(item("a", 2, "c"), before));
              assertThat(tx.findVersioned(ITEM, "b")).isEmpty();
              assertThat(tx.findVersioned(ITEM, "c")).contains(new Versioned<>(item("c", 1), 0));
              assertThat(tx.findAll(ITEM, List.of("a", "b", "c"))).containsOnlyKeys("a", "c");
              assertThat(tx.pending().operations())
                  .extracting(op -> op.key().id())
                  .containsExactly("a", "b", "c");
              return "done";
            });

    assertThat(result).isEqualTo("done");
    assertThat(stored()).containsExactly(item("a", 2, "c"), item("c", 1));
    assertThat(storeVersion()).isEqualTo(before + 1);
  }

  @Test
  void whateverTheBlockThrowsComesOutAsItIsAndNothingIsWritten() {
    for (Throwable failure :
        List.of(
            new IOException(),
            new IllegalStateException(),
            new TransactionConflictException("own"),
            new StackOverflowError())) {
      attempts.set(0);

      assertThatThrownBy(
              () ->
                  client.runInTransaction(
                      tx -> {
                        attempts.incrementAndGet();
                        tx.write(ITEM, item("a", tx.find(ITEM, "read").map(Item::n).orElse(0L)));
                        tx.afterCommit(() -> log.add("committed"));
                        put(item("read", storeVersion()));
                        if (failure instanceof Exception exception) {
                          throw exception;
                        }
                        throw (Error) failure;
                      }))
          .isSameAs(failure);

      assertThat(attempts).hasValue(1);
    }
    assertThat(log).isEmpty();
    assertThat(other.find(ITEM, "a")).isEmpty();
  }

  @Test
  void aViolationSurfacesOnlyFromTheOutermostBlockAndIsNotRetried() {
    assertThatThrownBy(
            () ->
                client.runInTransaction(
                    tx -> {
                      tx.runInTransaction(
                          nested -> nested.apply(batch(numbered(4, "ghost")).build()));
                      tx.afterCommit(() -> log.add("committed"));
                      log.add("reached the end");
                    }))
        .isInstanceOf(BatchRejectedException.class);

    assertThat(log).containsExactly("reached the end");
  }

  @Test
  void guardsAreCheckedBeforeViolations() {
    Runnable rival = once(() -> put(item("x", 1)));

    client.runInTransaction(
        tx -> {
          if (tx.find(ITEM, "x").isEmpty()) {
            rival.run();
            tx.create(ITEM, item("x", 2));
            tx.apply(batch(numbered(3)).build());
          }
        });

    assertThat(stored()).containsExactly(item("x", 1));
  }

  @Test
  void eachAttemptHasItsOwnBatchIdAndOnlyTheLastRunsItsActions() {
    Set<Object> batchIds = new LinkedHashSet<>();
    Runnable rival = once(() -> put(item("a", 5)));

    tapped(
            (method, arguments) -> {
              if (method.equals("commit") || method.equals("submit")) {
                batchIds.add(arguments[0]);
              }
            })
        .runInTransaction(
            tx -> {
              long seen = tx.find(ITEM, "a").map(Item::n).orElse(0L);
              rival.run();
              tx.write(ITEM, item("a", seen + 1));
              tx.afterCommit(() -> log.add("saw " + seen + ", stored " + get(other, "a").n()));
            });

    assertThat(log).containsExactly("saw 5, stored 6");
    assertThat(batchIds)
        .extracting(id -> other.staged((String) id).status().orElseThrow().state())
        .containsExactly(BatchState.REJECTED, BatchState.COMPLETED);
  }

  @Test
  void aBlockThatKeepsConflictingGivesUpAndNamesWhatWasContended() {
    MyClient impatient = withConflictTimeout(Duration.ofMillis(30));
    put(item("hot", 0), item("calm", 0));

    assertThatThrownBy(
            () ->
                impatient.runInTransaction(
                    tx -> {
                      tx.write(ITEM, get(tx, "calm").plus(1));
                      put(get(tx, "hot").plus(1));
                    }))
        .isInstanceOf(TransactionConflictException.class)
        .hasMessageContaining("item/hot")
        .hasMessageNotContaining("calm");

    assertThat(get(other, "calm").n()).isZero();
  }

  @Test
  void aNestedBlockThatThrowsLosesOnlyItsOwnWritesAndActions() {
    client.runInTransaction(
        tx -> {
          tx.write(ITEM, item("a", 1));
          tx.afterCommit(() -> log.add("before"));
          assertThatThrownBy(
                  () ->
                      tx.runInTransaction(
                          nested -> {
                            nested.delete(ITEM, "a");
                            nested.runInTransaction(
                                inner -> {
                                  inner.write(ITEM, item("lost", 1));
                                  inner.afterCommit(() -> log.add("lost"));
                                });
                            throw new IOException();
                          }))
              .isInstanceOf(IOException.class);
          tx.runInTransaction(
              nested -> {
                nested.write(ITEM, item("b", get(nested, "a").n()));
                nested.afterCommit(() -> log.add("kept"));
              });
          assertThat(ids(tx, ALL)).containsExactly("a", "b");
          assertThat(log).isEmpty();
        });

    assertThat(stored()).containsExactly(item("a", 1), item("b", 1));
    assertThat(log).containsExactly("before", "kept");
  }

  @Test
  void whatAFailedNestedBlockReadStaysGuarded() {
    Runnable rival = once(() -> put(item("needed", 1)));

    client.runInTransaction(
        tx -> {
          try {
            tx.runInTransaction(nested -> nested.write(ITEM, get(nested, "needed").plus(1)));
          } catch (NoSuchElementException absent) {
            rival.run();
            tx.write(ITEM, item("fallback", 1));
          }
        });

    assertThat(stored()).containsExactly(item("needed", 2));
  }

  @Test
  void aReadOnlyBlockSendsNoCommitAndRunsItsActionsPastOneThatFails() {
    tapped((method, arguments) -> log.add(method))
        .runInTransaction(
            tx -> {
              tx.find(ITEM, "a");
              tx.afterCommit(
                  () -> {
                    throw new IllegalStateException("Thrown on purpose, to be logged.");
                  });
              tx.afterCommit(() -> log.add("second action"));
            });

    assertThat(log).containsExactly("read", "second action");
  }

  @Test
  void theClientInsideABlockIsIndependentOfIt() {
    assertThatThrownBy(
            () ->
                client.runInTransaction(
                    tx -> {
                      tx.write(ITEM, item("inside", 1));
                      client.write(ITEM, item("audit", client.query(ALL).count()));
                      throw new IOException();
                    }))
        .isInstanceOf(IOException.class);

    assertThat(stored()).containsExactly(item("audit", 0));
  }

  @Test
  void aTransactionAndItsStreamsDieWithItsBlock() {
    Transaction dead =
        client.executeInTransaction(
            tx -> {
              Transaction nested = tx.executeInTransaction(inner -> inner);
              assertThatIllegalStateException().isThrownBy(() -> nested.delete(ITEM, "a"));
              return tx;
            });
    Stream<Item> leaked = client.executeInTransaction(tx -> tx.query(ALL));

    for (Runnable call :
        List.<Runnable>of(
            dead::pending,
            () -> dead.find(ITEM, "a"),
            () -> dead.query(ALL),
            () -> dead.delete(ITEM, "a"),
            () -> dead.afterCommit(() -> {}),
            () -> dead.runInTransaction(tx -> {}),
            () -> leaked.forEach(each -> {}))) {
      assertThatIllegalStateException().isThrownBy(call::run);
    }
  }

  @Test
  void aBlockRefusesARequestWithAnId() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> client.runInTransaction(tx -> tx.apply(batch().id("b").build())));
  }
}
