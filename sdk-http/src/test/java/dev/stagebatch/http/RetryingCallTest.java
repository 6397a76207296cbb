package dev.stagebatch.http;

import static dev.stagebatch.http.Script.APPLIED;
import static dev.stagebatch.http.Script.BATCH;
import static dev.stagebatch.http.Script.HANG_UP;
import static dev.stagebatch.http.Script.ID;
import static dev.stagebatch.http.Script.NOTE;
import static dev.stagebatch.http.Script.SHORT;
import static dev.stagebatch.http.Script.SILENCE;
import static dev.stagebatch.http.Script.applied;
import static dev.stagebatch.http.Script.json;
import static dev.stagebatch.http.Script.page;
import static dev.stagebatch.http.Script.problem;
import static dev.stagebatch.http.Script.status;
import static dev.stagebatch.http.Script.with;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.stagebatch.BatchRejectedException;
import dev.stagebatch.BatchStateException;
import dev.stagebatch.MyClient;
import dev.stagebatch.OutcomeUnknownException;
import dev.stagebatch.PermissionDeniedException;
import dev.stagebatch.StoreUnavailableException;
import dev.stagebatch.Violation;
import dev.stagebatch.internal.batch.Batch;
import dev.stagebatch.internal.batch.Outcome;
import dev.stagebatch.internal.protocol.HttpNames;
import dev.stagebatch.internal.protocol.ProblemCode;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.internal.query.ReadByKeysRequest;
import dev.stagebatch.internal.query.ReadConsistency;
import java.io.OutputStream;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.stream.Stream;
import mockwebserver3.MockResponse;
import mockwebserver3.RecordedRequest;
import mockwebserver3.SocketEffect;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

@Timeout(20)
class RetryingCallTest {
  @AutoClose final Script script = new Script();

  /** Loading classes must not use up the short timeouts below. */
  @BeforeAll
  static void warmUp() {
    try (Script first = new Script()) {
      first.replies(HANG_UP, problem(ProblemCode.UNAVAILABLE), APPLIED).client().apply(BATCH);
    }
  }

  static Stream<MockResponse> unanswered() {
    return Stream.of(
        HANG_UP,
        APPLIED.newBuilder().onResponseBody(new SocketEffect.CloseSocket()).build(),
        problem(ProblemCode.INTERNAL_ERROR),
        problem(ProblemCode.OUTCOME_UNKNOWN),
        page(502),
        page(503),
        page(504),
        page(507),
        page(408),
        json(503, "{\"code\":\"invalid-request\",\"detail\":\"A status that does not match.\"}"),
        page(200),
        json(200, "{}"),
        applied("another-batch"),
        status("another-batch", new Outcome.Discarded("No.")));
  }

  @ParameterizedTest
  @MethodSource("unanswered")
  void anUnansweredCommitIsSentAgainUnchanged(MockResponse first) {
    assertThat(script.replies(first, APPLIED).client().executeBatchRequest(BATCH).version())
        .isEqualTo(7);

    assertThat(script.requests)
        .extracting(RecordedRequest::getTarget)
        .containsExactly("/v1/stores/default/batches/b-1", "/v1/stores/default/batches/b-1");
    assertThat(script.requests.get(1).getBody()).isEqualTo(script.requests.get(0).getBody());
  }

  @ParameterizedTest
  @MethodSource("unanswered")
  void aRefusalAfterAnUnansweredCommitProvesNothing(MockResponse first) {
    MyClient client = script.replies(first, problem(ProblemCode.UNAUTHENTICATED)).client();

    assertThatThrownBy(() -> client.apply(BATCH))
        .isInstanceOfSatisfying(
            OutcomeUnknownException.class, e -> assertThat(e.batchId()).isEqualTo(ID))
        .hasMessageContaining("401");
    assertThat(script.requests).hasSize(2);
  }

  @ParameterizedTest
  @EnumSource(mode = EnumSource.Mode.EXCLUDE, names = "ID_REUSED")
  void afterALostReplyEveryProblemWithoutAnOutcomeIsUnknown(ProblemCode code) {
    MyClient client = script.replies(HANG_UP, problem(code)).impatientClient();

    assertThatThrownBy(() -> client.apply(BATCH)).isInstanceOf(OutcomeUnknownException.class);
  }

  @Test
  void afterALostReplyOnlyWhatIsRecordedUnderTheIdProvesNotApplied() {
    MyClient client = script.client();

    script.replies(HANG_UP, status(ID, new Outcome.Discarded("Given up.")));
    assertThatThrownBy(() -> client.apply(BATCH)).isInstanceOf(BatchStateException.class);
    script.replies(HANG_UP, problem(ProblemCode.ID_REUSED));
    assertThatThrownBy(() -> client.apply(BATCH)).isInstanceOf(BatchStateException.class);
  }

  @Test
  void everyCallThatChangesABatchCanEndUnknownAndNoOtherCan() {
    Store store = script.store(Duration.ofSeconds(30));
    Batch empty = new Batch(List.of(), List.of());
    Function<Runnable, Throwable> afterALostReply =
        call -> {
          script.replies(HANG_UP, problem(ProblemCode.FORBIDDEN));
          return catchThrowable(call::run);
        };

    assertThat(
            Stream.<Runnable>of(
                    () -> store.batches().commit(ID, empty),
                    () -> store.batches().append(ID, "p", empty),
                    () -> store.batches().submit(ID, null),
                    () -> store.batches().discard(ID))
                .map(afterALostReply))
        .allMatch(OutcomeUnknownException.class::isInstance);
    assertThat(
            Stream.<Runnable>of(
                    () -> store.batches().dryRun(empty),
                    () -> store.batches().dryRunStaged(ID, "run"),
                    () -> store.batches().status(ID, Duration.ZERO),
                    () -> store.batches().results(ID, 0),
                    () ->
                        store.reads().read(new ReadByKeysRequest(List.of(), ReadConsistency.NONE)),
                    () -> store.admin().export(count -> OutputStream.nullOutputStream()))
                .map(afterALostReply))
        .allMatch(PermissionDeniedException.class::isInstance);
  }

  @ParameterizedTest
  @CsvSource({
    "UNAUTHENTICATED, PermissionDeniedException",
    "FORBIDDEN, PermissionDeniedException",
    "ID_REUSED, BatchStateException",
    "WRONG_STATE, BatchStateException",
    "BATCH_DISCARDED, BatchStateException",
    "ID_EXPIRED, BatchStateException",
    "UNKNOWN_BATCH, BatchStateException",
    "STORAGE_FULL, StoreUnavailableException",
    "TOO_LARGE, StoreException",
    "INVALID_REQUEST, StoreException",
    "UNKNOWN_ROUTE, StoreException"
  })
  void aRefusalIsNotRetried(ProblemCode code, String exception) {
    MyClient client = script.replies(problem(code), APPLIED).client();

    Throwable thrown = catchThrowable(() -> client.apply(BATCH));

    assertThat(thrown.getClass().getSimpleName()).isEqualTo(exception);
    assertThat(thrown).hasMessageContaining("The store's reason.");
    assertThat(script.requests).hasSize(1);
  }

  @Test
  void aRejectionIsNotRetried() {
    Violation violation =
        new Violation(0, Violation.Kind.ALREADY_EXISTS, NOTE.key("n"), Optional.empty(), "Taken.");
    script.replies(status(ID, new Outcome.Violated(List.of(violation), 1)), APPLIED);

    assertThatThrownBy(() -> script.client().apply(BATCH))
        .isInstanceOfSatisfying(
            BatchRejectedException.class,
            e -> assertThat(e.violations()).containsExactly(violation));
    assertThat(script.requests).hasSize(1);
  }

  @Test
  void aRunOfTheStoresOwn503sEndsAsNotApplied() {
    MyClient client =
        script
            .replies(problem(ProblemCode.UNAVAILABLE))
            .client(p -> p.timeout(Duration.ofSeconds(2)));

    assertThatThrownBy(() -> client.apply(BATCH)).isInstanceOf(StoreUnavailableException.class);
    assertThat(script.requests).hasSizeBetween(2, 12);
    assertThat(script.headers(HttpNames.QUEUE_TIMEOUT_HEADER))
        .allSatisfy(millis -> assertThat(Long.parseLong(millis)).isBetween(1L, 500L));
  }

  @Test
  void aRetryAfterBeyondTheDeadlineEndsTheCallWithoutWaiting() {
    for (String seconds : List.of("60", "99999999999999999999999")) {
      script.replies(with(problem(ProblemCode.UNAVAILABLE), "Retry-After", seconds), APPLIED);
      assertThatThrownBy(() -> script.client().apply(BATCH))
          .isInstanceOf(StoreUnavailableException.class);
    }
    assertThat(script.requests).hasSize(2);
  }

  @Test
  void aProxysRateLimitIsRetriedAndLeavesNoDoubt() {
    MyClient client = script.replies(page(429), page(403)).client();

    assertThatThrownBy(() -> client.apply(BATCH)).isInstanceOf(PermissionDeniedException.class);
    assertThat(script.requests).hasSize(2);
  }

  @Test
  void okHttpHidesNoAttemptBehindARetryAfterOfZero() {
    script.replies(with(page(503), "Retry-After", "0"), problem(ProblemCode.FORBIDDEN));
    AtomicInteger attempts = new AtomicInteger();
    MyClient client = script.client(p -> p.token(() -> "token-" + attempts.incrementAndGet()));

    assertThatThrownBy(() -> client.apply(BATCH)).isInstanceOf(OutcomeUnknownException.class);
    assertThat(script.headers("Authorization")).containsExactly("Bearer token-1", "Bearer token-2");
  }

  @Test
  void aSilentFirstAttemptLeavesTimeForAnother() {
    MyClient client =
        script.replies(SILENCE, APPLIED).client(p -> p.timeout(Duration.ofSeconds(3)));

    assertThat(client.executeBatchRequest(BATCH).version()).isEqualTo(7);
  }

  @Test
  void aTimeoutAndThenRefusedConnectionsIsUnknown() {
    MyClient client = script.replies(SILENCE).client(p -> p.timeout(Duration.ofMillis(1600)));
    CompletableFuture<Void> outage = CompletableFuture.runAsync(this::stopAfterOneRequest);

    assertThatThrownBy(() -> client.apply(BATCH)).isInstanceOf(OutcomeUnknownException.class);
    outage.join();
  }

  @Test
  void silenceEndsAReadAsUnavailableAndACommitAsUnknown() {
    MyClient client = script.replies(SILENCE).impatientClient();

    assertThatThrownBy(() -> client.find(NOTE, "n")).isInstanceOf(StoreUnavailableException.class);
    assertThatThrownBy(() -> client.apply(BATCH)).isInstanceOf(OutcomeUnknownException.class);
  }

  @Test
  void aReplyThatTricklesDoesNotOutlastTheDeadline() {
    script.replies(APPLIED.newBuilder().throttleBody(1, 200, TimeUnit.MILLISECONDS).build());

    assertThatThrownBy(() -> script.impatientClient().apply(BATCH))
        .isInstanceOf(OutcomeUnknownException.class);
  }

  @Test
  void whereNothingListensTheCallIsNotAppliedAndNamesTheUrl() {
    MyClient client = script.impatientClient();
    script.server.close();

    assertThatThrownBy(() -> client.apply(BATCH))
        .isInstanceOf(StoreUnavailableException.class)
        .hasMessageContaining(script.url());
  }

  @Test
  void aPooledConnectionThatWasClosedWhileIdleCostsOnlyARetry() {
    script.replies(APPLIED.newBuilder().onResponseEnd(new SocketEffect.CloseSocket()).build());
    MyClient client = script.client();

    for (int i = 0; i < 3; i++) {
      assertThat(client.executeBatchRequest(BATCH).version()).isEqualTo(7);
    }
    assertThat(script.requests).hasSize(3);
  }

  @Test
  void aLongPollIsNotSilenceEvenWithAShortTimeout() {
    script.replies(APPLIED.newBuilder().headersDelay(1200, TimeUnit.MILLISECONDS).build());

    assertThat(script.store(SHORT).batches().status(ID, Duration.ofSeconds(5))).isPresent();
    assertThat(script.requests)
        .extracting(RecordedRequest::getTarget)
        .containsExactly("/v1/stores/default/batches/b-1?waitMillis=5000");
  }

  private void stopAfterOneRequest() {
    script.awaitRequests(1);
    script.server.close();
  }
}
