package dev.stagebatch.contract.batches;

import static dev.stagebatch.contract.support.Item.ITEM;
import static dev.stagebatch.contract.support.Item.item;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.BatchExecutionResult;
import dev.stagebatch.Effect;
import dev.stagebatch.OperationResult;
import dev.stagebatch.ResourceType;
import dev.stagebatch.Violation;
import dev.stagebatch.contract.support.Contract;
import dev.stagebatch.contract.support.Item;
import dev.stagebatch.contract.support.OnEveryDeployment;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

/** A create that leaves an existing resource alone, and needs no read. */
@OnEveryDeployment
class CreateIfAbsentTest extends Contract {

  @Test
  void itCreatesOnlyIfTheOperationBeforeLeftNoResource() {
    put(item("old", 1), item("gone", 1));

    BatchExecutionResult result =
        execute(
            batch()
                .createIfAbsent(ITEM, item("old", 2))
                .createIfAbsent(ITEM, item("new", 2))
                .createIfAbsent(ITEM, item("new", 3))
                .delete(ITEM, "gone")
                .createIfAbsent(ITEM, item("gone", 4)));

    assertThat(result.results().map(OperationResult::effect))
        .containsExactly(
            Effect.UNCHANGED, Effect.CREATED, Effect.UNCHANGED, Effect.DELETED, Effect.CREATED);
    assertThat(stored()).containsExactly(item("gone", 4), item("new", 2), item("old", 1));
  }

  @Test
  void itsReferencesAndKeysCountOnlyIfItCreates() {
    ResourceType<Item> unique = ITEM.unique(Item.N);
    long version =
        execute(batch().write(unique, item("a", 1)).write(unique, item("b", 2))).version();

    assertThat(execute(batch().createIfAbsent(unique, item("b", 1, "nobody"))).version())
        .isEqualTo(version);
    assertThat(rejection(batch().createIfAbsent(unique, item("c", 1, "nobody"))).violations())
        .map(Violation::kind)
        .containsExactlyInAnyOrder(Violation.Kind.MISSING_REFERENCE, Violation.Kind.ALREADY_EXISTS);
  }

  @Test
  void aCounterNeverConflictsUnlessTheBlockReadsIt() {
    for (boolean reads : List.of(false, true)) {
      String id = "counter-" + reads;
      Runnable disturb = once(() -> put(item(id, 10)));
      AtomicInteger runs = new AtomicInteger();

      client.runInTransaction(
          tx -> {
            runs.incrementAndGet();
            tx.createIfAbsent(ITEM, item(id, 0));
            tx.increment(ITEM, id, Item.N, 1L);
            if (reads) {
              assertThat(get(tx, id).n()).isEqualTo(runs.get() == 1 ? 1 : 11);
            }
            disturb.run();
          });

      assertThat(runs).hasValue(reads ? 2 : 1);
      assertThat(get(other, id).n()).isEqualTo(11);
    }
  }

  @Test
  void aQueryInTheBlockGoesByTheReferencesThatWillCount() {
    put(item("x", 0), item("y", 0), item("old", 0, "x"));

    client.runInTransaction(
        tx -> {
          tx.createIfAbsent(ITEM, item("old", 1, "y"));
          tx.createIfAbsent(ITEM, item("new", 1, "y"));
          tx.createIfAbsent(ITEM, item("new", 2, "x"));

          assertThat(ids(tx, ALL.referencing(ITEM, "x"))).containsExactly("old");
          assertThat(tx.query(ALL.referencing(ITEM, "y"))).containsExactly(item("new", 1, "y"));
        });
  }
}
