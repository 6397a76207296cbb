package dev.stagebatch.spring;

import static dev.stagebatch.spring.Counter.COUNTER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.ConditionFailedException;
import dev.stagebatch.Field;
import dev.stagebatch.Query;
import dev.stagebatch.Versioned;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.springframework.dao.InvalidDataAccessApiUsageException;
import org.springframework.dao.OptimisticLockingFailureException;

/** Queries, increments, cascades and undo, on the bean in a transaction. */
class JoiningTest extends InApplication {
  private static final Field<Integer> VALUE = Field.of("value", Integer.class);
  private static final Query<Counter> LARGEST = Query.of(COUNTER).orderBy(VALUE.descending());

  @Test
  void everyReadSeesTheTransactionsOwnChanges() {
    other.write(COUNTER, new Counter("a", 1));
    long before = other.history().version();

    failing(
        methods::required,
        () -> {
          client.increment(COUNTER, "a", VALUE, 4);
          write("b");

          assertThat(client.count(LARGEST)).isEqualTo(2);
          assertThat(client.page(LARGEST.limit(1)).values()).containsExactly(new Counter("a", 5));
          assertThat(client.queryVersioned(LARGEST).map(Versioned::version))
              .containsExactly(before, 0L);
          assertThat(client.history().at(before).count(LARGEST)).isEqualTo(1);
        });

    assertThat(other.history().version()).isEqualTo(before);
  }

  @Test
  void aCountGuardsTheTransaction() {
    Runnable overtaken =
        () -> {
          client.write(COUNTER, new Counter("count", (int) client.count(LARGEST)));
          other.write(COUNTER, new Counter("a", 1));
        };

    assertThatThrownBy(() -> methods.required(overtaken))
        .isInstanceOf(OptimisticLockingFailureException.class);
  }

  @Test
  void aConditionFailsTheCommit() {
    write("a");
    Runnable overdraw =
        () -> {
          client.increment(COUNTER, "a", VALUE, -2);
          client.require(COUNTER, "a", VALUE.atLeast(0));
          write("lost");
        };

    assertThatThrownBy(() -> methods.required(overdraw))
        .isInstanceOf(ConditionFailedException.class);
    assertThat(other.query(LARGEST)).containsExactly(new Counter("a", 1));
  }

  @Test
  void aCascadeAndAnUndoRollBackAndAreRefusedWhenReadOnly() {
    String batchId =
        other
            .executeBatchRequest(BatchRequest.builder().write(COUNTER, new Counter("a", 1)).build())
            .batchId();
    List<Runnable> deletes =
        List.of(
            () -> client.deleteCascading(COUNTER, "a"),
            () -> client.apply(client.history().undo(batchId)));

    for (Runnable delete : deletes) {
      failing(
          methods::required,
          () -> {
            delete.run();
            assertThat(client.count(LARGEST)).isZero();
          });
      assertThatThrownBy(() -> methods.readOnly(delete))
          .isInstanceOf(InvalidDataAccessApiUsageException.class);
    }

    assertThat(stored()).containsExactly("a");
  }
}
