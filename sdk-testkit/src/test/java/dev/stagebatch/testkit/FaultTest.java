package dev.stagebatch.testkit;

import static dev.stagebatch.testkit.Counter.TYPE;
import static dev.stagebatch.testkit.Counter.creating;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.stagebatch.BatchState;
import dev.stagebatch.MyClient;
import dev.stagebatch.TransactionConflictException;
import dev.stagebatch.http.MyClientProvider;
import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.internal.protocol.RequestSizeLimit;
import dev.stagebatch.internal.protocol.Store;
import java.time.Duration;
import java.util.Collections;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

@Timeout(30)
class FaultTest {
  @AutoClose final MockStore store = MockStore.start();
  private final MyClient client = store.client();
  private final AtomicInteger runs = new AtomicInteger();

  @ParameterizedTest
  @EnumSource
  void aBlockIsAppliedOnceAndRunAgainOnlyForAConflict(Fault fault) {
    store.failNext(fault);

    increment(client);

    assertThat(client.find(TYPE, "n")).contains(new Counter("n", 1));
    assertThat(store.batches()).hasSize(1);
    assertThat(runs).hasValue(fault == Fault.CONFLICT ? 2 : 1);
  }

  @ParameterizedTest
  @EnumSource
  void soIsABlockThatIsStaged(Fault fault) {
    Store http = ((StoreClient) client).store();
    MyClient staging =
        new StoreClient(http, new RequestSizeLimit(1, 1), Duration.ofSeconds(30), () -> {});
    store.failNext(fault);

    increment(staging);

    assertThat(client.find(TYPE, "n")).contains(new Counter("n", 1));
    assertThat(store.batches()).hasSize(1);
    assertThat(runs).hasValue(fault == Fault.CONFLICT ? 2 : 1);
  }

  @ParameterizedTest
  @CsvSource({
    "DROP_REPLY, OutcomeUnknownException, COMPLETED",
    "DROP_REQUEST, OutcomeUnknownException, DISCARDED",
    "UNAVAILABLE, StoreUnavailableException, DISCARDED",
    "CONFLICT, TransactionConflictException, REJECTED"
  })
  void aFaultThatLastsEndsHonestlyAndIsSettledByDiscard(
      Fault fault, String exception, BatchState settled) {
    Collections.nCopies(100, fault).forEach(store::failNext);
    MyClientProvider provider = MyClientProvider.at(store.url()).timeout(Duration.ofSeconds(1));

    try (MyClient impatient = provider.createClient()) {
      Throwable thrown = catchThrowable(() -> impatient.apply(creating("id", "a")));
      assertThat(thrown.getClass().getSimpleName()).isEqualTo(exception);
    }

    assertThat(client.staged("id").discard().state()).isEqualTo(settled);
    assertThat(client.find(TYPE, "a").isPresent()).isEqualTo(settled == BatchState.COMPLETED);
  }

  @Test
  void readsDryRunsAndPartsTakeNoFault() {
    store.failNext(Fault.CONFLICT);
    client.find(TYPE, "a");
    client.dryRun(creating("dry", "a"));
    client.staged("staged").append(creating("p1", "a"));
    client.staged("staged").dryRun();

    assertThat(client.staged("staged").submit().state()).isEqualTo(BatchState.REJECTED);
    assertThatThrownBy(client.staged("staged")::await)
        .isInstanceOf(TransactionConflictException.class);
  }

  @Test
  void aConflictNeverUndoesABatchWhoseReplyWasLost() {
    store.failNext(Fault.DROP_REPLY);
    store.failNext(Fault.CONFLICT);

    increment(client);
    assertThat(runs).hasValue(1);
    increment(client);

    assertThat(runs).hasValue(3);
    assertThat(client.find(TYPE, "n")).contains(new Counter("n", 2));
  }

  @Test
  void aConflictIsTheOutcomeOfItsIdForGood() {
    store.failNext(Fault.CONFLICT);

    for (int i = 0; i < 2; i++) {
      assertThatThrownBy(() -> client.apply(creating("id", "a")))
          .isInstanceOf(TransactionConflictException.class);
    }
    assertThatThrownBy(() -> client.apply(creating("id", "b")))
        .hasMessageContaining("other content");
    assertThat(store.batches()).isEmpty();
  }

  private void increment(MyClient through) {
    through.runInTransaction(
        tx -> {
          runs.incrementAndGet();
          Counter.increment(tx, "n");
        });
  }
}
