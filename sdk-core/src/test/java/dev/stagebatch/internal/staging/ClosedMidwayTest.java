package dev.stagebatch.internal.staging;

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
import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.internal.wire.Digest;
import dev.stagebatch.internal.wire.Limits;
import dev.stagebatch.internal.wire.Outcome;
import dev.stagebatch.internal.wire.Store;
import dev.stagebatch.internal.wire.Tally;
import dev.stagebatch.internal.wire.Verdict;
import java.lang.reflect.Proxy;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.Test;

/** Another thread closes the client between two requests of one call. The call stays honest. */
class ClosedMidwayTest {
  private static final Tally TWO = new Tally(2, Digest.ZERO);
  private static final ResourceType<String> WORD = ResourceType.of("word", String.class, id -> id);
  private static final BatchRequest REQUEST =
      BatchRequest.builder().writeAll(WORD, List.of("a", "b")).build();

  @Test
  void aSubmittedBatchEndsAsAnUnknownOutcome() {
    MyClient client =
        closedAfterSubmitAnswers(new Outcome("b", BatchState.READY_FOR_PROCESSING, TWO, null));

    assertThatThrownBy(() -> client.executeBatchRequest(REQUEST))
        .isInstanceOf(OutcomeUnknownException.class);
    assertThatThrownBy(() -> client.staged("b").await()).isInstanceOf(IllegalStateException.class);
  }

  @Test
  void anAppliedBatchIsNotReportedAsFailedForWantOfItsResults() {
    MyClient client =
        closedAfterSubmitAnswers(
            Outcome.finished("b", TWO, new Verdict.Applied(7, Map.of(Effect.CREATED, 2L), null)));

    assertThat(client.executeBatchRequest(REQUEST).version()).isEqualTo(7);
  }

  @Test
  void tidyingUpDoesNotHideTheVerdictOfADryRun() {
    Violation violation =
        new Violation(0, Violation.Kind.ALREADY_EXISTS, WORD.key("a"), Optional.empty(), "Why.");
    MyClient client =
        closedAfterSubmitAnswers(
            Outcome.finished("b", TWO, new Verdict.Violated(List.of(violation), 1)));

    assertThatThrownBy(() -> client.dryRun(REQUEST)).isInstanceOf(BatchRejectedException.class);
  }

  private static MyClient closedAfterSubmitAnswers(Outcome answer) {
    Store store =
        (Store)
            Proxy.newProxyInstance(
                Store.class.getClassLoader(),
                new Class<?>[] {Store.class},
                (proxy, method, arguments) ->
                    switch (method.getName()) {
                      case "append" -> new Outcome("b", BatchState.NEW, TWO, null);
                      case "submit", "rehearse" -> answer;
                      case "within" -> proxy;
                      default -> throw new IllegalStateException("The client is closed.");
                    });
    return new StoreClient(store, new PartSize(1, Limits.MIB), Duration.ZERO, () -> {});
  }
}
