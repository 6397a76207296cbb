package dev.stagebatch.internal.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.BatchRejectedException;
import dev.stagebatch.BatchRequest;
import dev.stagebatch.BatchState;
import dev.stagebatch.Effect;
import dev.stagebatch.MyClient;
import dev.stagebatch.OutcomeUnknownException;
import dev.stagebatch.ResourceType;
import dev.stagebatch.Violation;
import dev.stagebatch.internal.batch.Fingerprint;
import dev.stagebatch.internal.batch.Outcome;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.common.Digest;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.protocol.RequestSizeLimit;
import dev.stagebatch.internal.protocol.Store;
import java.lang.reflect.InvocationHandler;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;

/** Another thread closes the client between two requests of one call. The call stays honest. */
class ClosedMidwayTest {
  private static final Fingerprint TWO = new Fingerprint(2, Digest.ZERO);
  private static final ResourceType<String> WORD = ResourceType.of("word", String.class, id -> id);
  private static final BatchRequest REQUEST =
      BatchRequest.builder().writeAll(WORD, List.of("a", "b")).build();

  @Test
  void aSubmittedBatchEndsAsAnUnknownOutcome() {
    MyClient client =
        closedAfterSubmitAnswers(new Status("b", BatchState.READY_FOR_PROCESSING, TWO, null));

    assertThatThrownBy(() -> client.executeBatchRequest(REQUEST))
        .isInstanceOf(OutcomeUnknownException.class);
    assertThatThrownBy(() -> client.staged("b").await()).isInstanceOf(IllegalStateException.class);
  }

  @Test
  void anAppliedBatchIsNotReportedAsFailedForWantOfItsResults() {
    MyClient client =
        closedAfterSubmitAnswers(
            Status.finished("b", TWO, new Outcome.Applied(7, Map.of(Effect.CREATED, 2L), null)));

    assertThat(client.executeBatchRequest(REQUEST).version()).isEqualTo(7);
  }

  @Test
  void tidyingUpDoesNotHideTheOutcomeOfADryRun() {
    Violation violation =
        new Violation(0, Violation.Kind.ALREADY_EXISTS, WORD.key("a"), Optional.empty(), "Why.");
    MyClient client =
        closedAfterSubmitAnswers(
            Status.finished("b", TWO, new Outcome.Violated(List.of(violation), 1)));

    assertThatThrownBy(() -> client.dryRun(REQUEST)).isInstanceOf(BatchRejectedException.class);
  }

  private static MyClient closedAfterSubmitAnswers(Status answer) {
    Store store =
        FakeStore.of(
            (proxy, method, arguments) ->
                switch (method.getName()) {
                  case "prepareAppend" -> InvocationHandler.invokeDefault(proxy, method, arguments);
                  case "append" -> new Status("b", BatchState.NEW, TWO, null);
                  case "submit", "dryRunStaged" -> answer;
                  case "withMaxTimeout" -> proxy;
                  default -> throw new IllegalStateException("The client is closed.");
                });
    return new StoreClient(store, new RequestSizeLimit(1, Limits.MIB), Duration.ZERO, () -> {});
  }
}
