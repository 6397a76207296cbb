package dev.stagebatch.spring;

import static dev.stagebatch.spring.Counter.COUNTER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.Query;
import dev.stagebatch.Versioned;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.springframework.transaction.UnexpectedRollbackException;
import org.springframework.transaction.interceptor.TransactionAspectSupport;

class PropagationTest extends InApplication {
  @Test
  void writesAreSeenOnlyInsideUntilTheyLandAsOneBatch() {
    methods.required(
        () -> {
          write("a");
          methods.required(() -> write("b"));
          client.apply(BatchRequest.builder().create(COUNTER, new Counter("c", 1)).build());

          assertThat(client.find(COUNTER, "a")).isPresent();
          assertThat(client.findVersioned(COUNTER, "a")).map(Versioned::version).contains(0L);
          assertThat(client.findAll(COUNTER, List.of("b", "x"))).containsOnlyKeys("b");
          assertThat(client.query(Query.of(COUNTER))).hasSize(3);
          assertThat(stored()).isEmpty();
        });

    assertThat(Stream.of("a", "b", "c").map(this::version).distinct()).hasSize(1);
  }

  @Test
  void withoutATransactionEachWriteIsItsOwnBatch() {
    write("a");
    client.executeBatchRequest(client.newBuilder().write(COUNTER, new Counter("b", 1)).build());

    assertThat(version("b")).isEqualTo(version("a") + 1);
  }

  @Test
  void anExceptionWritesNothing() {
    failing(methods::required, () -> write("a"));

    assertThat(stored()).isEmpty();
  }

  @Test
  void catchingAnInnerMethodsExceptionEndsInAnUnexpectedRollback() {
    Runnable outer =
        () -> {
          write("outer");
          failing(methods::required, () -> write("inner"));
        };

    assertThatThrownBy(() -> methods.required(outer))
        .isInstanceOf(UnexpectedRollbackException.class);
    assertThat(stored()).isEmpty();
  }

  @Test
  void rollbackOnlyWritesNothing() {
    methods.required(
        () -> {
          write("a");
          TransactionAspectSupport.currentTransactionStatus().setRollbackOnly();
        });

    assertThat(stored()).isEmpty();
  }

  @Test
  void requiresNewCommitsAloneAndSeesNothingOfTheOuter() {
    failing(
        methods::required,
        () -> {
          write("before");
          methods.requiresNew(
              () -> {
                assertThat(client.find(COUNTER, "before")).isEmpty();
                write("inner");
              });
          write("after");
        });

    assertThat(stored()).containsExactly("inner");
  }

  @Test
  void aFailedRequiresNewLeavesTheOuterSound() {
    methods.required(
        () -> {
          failing(methods::requiresNew, () -> write("inner"));
          write("outer");
          assertThat(stored()).isEmpty();
        });

    assertThat(stored()).containsExactly("outer");
  }

  @Test
  void notSupportedWritesAtOnce() {
    failing(
        methods::required,
        () -> {
          methods.notSupported(() -> write("inner"));
          write("outer");
        });

    assertThat(stored()).containsExactly("inner");
  }

  @Test
  void aFailedNestedMethodLosesOnlyItsOwnWrites() {
    methods.required(
        () -> {
          write("a");
          methods.nested(() -> write("b"));
          failing(methods::nested, () -> write("lost"));
          failing(body -> methods.nested(() -> methods.required(body)), () -> write("lost too"));
          write("c");
        });

    assertThat(stored()).containsExactly("a", "b", "c");
  }

  @Test
  void aSavepointDoesNotClearAnEarlierRollbackOnly() {
    Runnable outer =
        () -> {
          failing(methods::required, () -> write("half done"));
          failing(methods::nested, () -> {});
        };

    assertThatThrownBy(() -> methods.required(outer))
        .isInstanceOf(UnexpectedRollbackException.class);
    assertThat(stored()).isEmpty();
  }

  @Test
  void aBlockInsideATransactionIsASavepoint() {
    methods.required(
        () -> {
          client.runInTransaction(tx -> tx.write(COUNTER, new Counter("a", 1)));
          failing(body -> client.runInTransaction(tx -> body.run()), () -> write("lost"));
          assertThat(stored()).isEmpty();
        });

    assertThat(stored()).containsExactly("a");
  }

  private long version(String id) {
    return other.findVersioned(COUNTER, id).orElseThrow().version();
  }
}
