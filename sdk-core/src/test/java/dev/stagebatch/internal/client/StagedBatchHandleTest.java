package dev.stagebatch.internal.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.BatchStateException;
import dev.stagebatch.OutcomeUnknownException;
import dev.stagebatch.StagedBatch;
import dev.stagebatch.StoreUnavailableException;
import dev.stagebatch.internal.batch.Fingerprint;
import dev.stagebatch.internal.batch.Outcome;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.protocol.Store;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.junit.jupiter.api.Test;

class StagedBatchHandleTest {
  private final List<Object> timeouts = new ArrayList<>();

  @Test
  void aDryRunThatWasGivenUpSaysNothingAboutTheBatch() {
    StagedBatch batch =
        answering(
            () -> Status.finished("run", Fingerprint.EMPTY, new Outcome.Discarded("It ended.")));

    assertThatThrownBy(batch::dryRun)
        .isInstanceOf(BatchStateException.class)
        .hasMessageContaining("did not finish")
        .hasMessageNotContaining("never");
  }

  @Test
  void aDiscardThatTheStoreIsTooBusyForSettlesNothing() {
    StagedBatch batch =
        answering(
            () -> {
              throw new StoreUnavailableException("Busy.", null);
            });

    assertThatThrownBy(batch::discard).isInstanceOf(OutcomeUnknownException.class);
  }

  @Test
  void aLimitedWaitDoesNotGiveASilentStoreTheWholeTimeout() {
    StagedBatch batch =
        answering(
            () -> {
              throw new StoreUnavailableException("Silent.", null);
            });

    assertThatThrownBy(() -> batch.await(Duration.ZERO))
        .isInstanceOf(OutcomeUnknownException.class);
    assertThat(timeouts).containsExactly(Duration.ofSeconds(1));
  }

  private StagedBatch answering(Supplier<Status> answer) {
    Store store =
        FakeStore.of(
            (proxy, method, arguments) ->
                method.getName().equals("withMaxTimeout") && timeouts.add(arguments[0])
                    ? proxy
                    : answer.get());
    return new StagedBatchHandle(store, "b");
  }
}
