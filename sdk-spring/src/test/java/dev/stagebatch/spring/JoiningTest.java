package dev.stagebatch.spring;

import static dev.stagebatch.spring.Counter.COUNTER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.ConditionFailedException;
import dev.stagebatch.Field;
import dev.stagebatch.Query;
import dev.stagebatch.Versioned;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.List;
import java.util.Map;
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
  void totalsSetAndDeleteAllJoinButASequenceAndExplainDoNot() {
    other.write(COUNTER, new Counter("a", 1));
    long before = other.history().versionAt(Instant.MAX);
    long number = other.nextNumber("joining");

    failing(
        methods::required,
        () -> {
          client.createIfAbsent(COUNTER, new Counter("b", 2));
          assertThat(client.set(COUNTER, "a", VALUE, 5)).isTrue();
          assertThat(client.totals(LARGEST, VALUE).sum()).isEqualTo(new BigDecimal(7));
          assertThat(client.deleteAll(LARGEST.limit(1))).isOne();
          assertThat(client.countBy(LARGEST, VALUE)).isEqualTo(Map.of(2, 1L));
          assertThat(client.explain(LARGEST.where(VALUE.is(1)))).contains("1 matched");
          assertThat(client.nextNumber("joining")).isEqualTo(number + 1);
        });

    assertThat(client.history().revertTo(before).operations()).isEmpty();
    assertThat(client.history().versionAt(Instant.MAX)).isEqualTo(before);
    assertThat(other.nextNumber("joining")).isEqualTo(number + 2);
    assertThatThrownBy(() -> methods.readOnly(() -> client.set(COUNTER, "a", VALUE, 9)))
        .isInstanceOf(InvalidDataAccessApiUsageException.class);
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
