package dev.stagebatch.contract.batches;

import static dev.stagebatch.Effect.CREATED;
import static dev.stagebatch.Effect.UNCHANGED;
import static dev.stagebatch.contract.support.Item.ITEM;
import static dev.stagebatch.contract.support.Item.item;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.stagebatch.BatchExecutionResult;
import dev.stagebatch.BatchRejectedException;
import dev.stagebatch.BatchRequest;
import dev.stagebatch.BatchState;
import dev.stagebatch.BatchStateException;
import dev.stagebatch.BatchStatus;
import dev.stagebatch.MyClient;
import dev.stagebatch.ResourceType;
import dev.stagebatch.StagedBatch;
import dev.stagebatch.contract.support.Contract;
import dev.stagebatch.contract.support.Item;
import dev.stagebatch.contract.support.OnEveryDeployment;
import dev.stagebatch.contract.support.Threads;
import dev.stagebatch.contract.support.VerbatimCodec;
import dev.stagebatch.internal.batch.ApiInternals;
import dev.stagebatch.internal.batch.Batch;
import dev.stagebatch.internal.batch.BatchIds;
import dev.stagebatch.internal.batch.Outcome;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.protocol.RequestSizeLimit;
import dev.stagebatch.internal.query.ConflictKey;
import dev.stagebatch.internal.query.ReadGuard;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;

@OnEveryDeployment
class BatchIdsTest extends Contract {
  private static final RequestSizeLimit ONE_BY_ONE = new RequestSizeLimit(1, Limits.MIB);
  private static final BatchRequest REQUEST = batch(numbered(7)).id("b:1").build();

  @Test
  void theSameIdAndContentGetTheFirstAnswerFromAnyClient() {
    BatchExecutionResult first = client.executeBatchRequest(REQUEST);
    other.delete(ITEM, "n00000");

    assertSame(other.executeBatchRequest(REQUEST), first);
    assertSame(other.staged("b:1").await(), first);
    assertThat(client.find(ITEM, "n00000")).isEmpty();
    assertThat(other.staged("b:1").status())
        .contains(new BatchStatus("b:1", BatchState.COMPLETED, 7, Optional.empty()));
  }

  @Test
  void anIdGivesItsAnswerWhetherItWasFirstSentWholeOrInParts() {
    MyClient whole = connect(RequestSizeLimit.DEFAULT);
    MyClient inParts = connect(ONE_BY_ONE);
    BatchRequest second = batch(item("a", 1), item("b", 1)).id("b:2").build();

    BatchExecutionResult sentWhole = whole.executeBatchRequest(REQUEST);
    BatchExecutionResult sentInParts = inParts.executeBatchRequest(second);

    assertSame(inParts.executeBatchRequest(REQUEST), sentWhole);
    assertSame(whole.executeBatchRequest(second), sentInParts);
    assertSame(client.executeBatchRequest(second), sentInParts);
  }

  @Test
  void theSameIdWithOtherContentIsRefusedHoweverItIsSent() {
    client.executeBatchRequest(REQUEST);
    Item[] changed = numbered(7);
    changed[6] = changed[6].plus(1);

    for (MyClient sender : List.of(connect(RequestSizeLimit.DEFAULT), connect(ONE_BY_ONE))) {
      for (Item[] content : List.of(changed, numbered(6), numbered(8), numbered(0))) {
        assertThatThrownBy(() -> sender.executeBatchRequest(batch(content).id("b:1").build()))
            .isInstanceOf(BatchStateException.class)
            .hasMessageContaining("b:1");
      }
    }
    assertThat(stored()).containsExactly(numbered(7));
  }

  @Test
  void contentThatIsOnlySpeltDifferentlyIsTheSame() {
    ResourceType<String> doc = VerbatimCodec.as("doc", "d");
    BatchExecutionResult first =
        execute(batch(numbered(3)).write(doc, "{\"a\":1,\"b\":\"é\"}").id("b"));

    assertSame(
        execute(batch(numbered(3)).write(doc, "{ \"b\":\"\\u00e9\", \"a\":1 }").id("b")), first);
  }

  @Test
  void copiesThatRaceAreAppliedOnceAndAllGetThatAnswer() {
    List<BatchExecutionResult> results =
        Threads.map(6, i -> (i % 2 == 0 ? client : other).executeBatchRequest(REQUEST));

    results.forEach(result -> assertSame(result, results.get(0)));
    assertThat(results.get(0).count(CREATED)).isEqualTo(7);
    assertThat(storeVersion()).isEqualTo(1);
  }

  @Test
  void aRejectionIsTheAnswerForGood() {
    BatchRequest.Builder orphans = batch(numbered(4, "parent")).id("b");
    BatchRejectedException first = rejection(orphans);
    put(item("parent", 0));

    assertThat(
            catchThrowableOfType(BatchRejectedException.class, () -> execute(orphans)).violations())
        .isEqualTo(first.violations());
    assertThat(other.staged("b").discard().state()).isEqualTo(BatchState.REJECTED);
    assertThat(ids(client, ALL)).containsExactly("parent");
  }

  @Test
  void aBatchThatChangedNothingIsRecordedToo() {
    execute(batch().delete(ITEM, "a").id("b"));
    put(item("a", 1));

    assertThat(execute(batch().delete(ITEM, "a").id("b")).version()).isZero();
    assertThat(stored()).containsExactly(item("a", 1));
  }

  @Test
  void aLateCopyOfARequestThatFailedOnAGuardChangesNothing() {
    Batch guarded =
        new Batch(
            ApiInternals.get().operations(batch(item("a", 1)).build()),
            List.of(new ReadGuard.OnKey(ITEM.key("lock"), 0)));
    put(item("lock", 0));
    Status first = storeOf(client).batches().commit("b", guarded);
    other.delete(ITEM, "lock");

    assertThat(first.outcome())
        .isEqualTo(new Outcome.Conflicted(List.of(ConflictKey.of(ITEM.key("lock")))));
    assertThat(storeOf(other).batches().commit("b", guarded)).isEqualTo(first);
    assertThat(stored()).isEmpty();
  }

  @Test
  void aRequestWithoutAnIdRunsAnewEachTime() {
    BatchRequest request = batch(numbered(4)).build();
    BatchExecutionResult first = client.executeBatchRequest(request);

    BatchExecutionResult second = client.executeBatchRequest(request);

    assertThat(second.batchId()).isNotEqualTo(first.batchId());
    assertThat(second.count(UNCHANGED)).isEqualTo(4);
    assertSame(other.staged(first.batchId()).await(), first);
  }

  @Test
  void aDiscardedIdRefusesALateRequest() {
    assertThat(other.staged("b:1").discard().state()).isEqualTo(BatchState.DISCARDED);

    assertThatThrownBy(() -> client.executeBatchRequest(REQUEST))
        .isInstanceOf(BatchStateException.class)
        .hasMessageContaining("discarded");
    assertThat(stored()).isEmpty();
  }

  @Test
  void aGeneratedIdPastRetentionIsRefusedAsExpiredAndNeverReportedAsDiscarded() {
    String expired = BatchIds.generate(Instant.now().minus(Duration.ofDays(7).plusHours(1)));
    StagedBatch handle = client.staged(expired);

    for (Runnable call :
        List.<Runnable>of(
            handle::discard,
            handle::status,
            handle::submit,
            () -> handle.append(REQUEST),
            () -> execute(batch(numbered(4)).id(expired)))) {
      assertThatThrownBy(call::run)
          .isInstanceOf(BatchStateException.class)
          .hasMessageContaining("expired");
    }
    assertThat(
            execute(
                    batch(numbered(4))
                        .id(BatchIds.generate(Instant.now().minus(Duration.ofDays(6)))))
                .count(CREATED))
        .isEqualTo(4);
  }

  @Test
  void aDryRunNeitherReadsNorLeavesARecordedOutcome() {
    client.dryRun(REQUEST);
    assertThat(other.staged("b:1").status()).isEmpty();

    client.executeBatchRequest(REQUEST);

    assertThat(client.dryRun(REQUEST).count(UNCHANGED)).isEqualTo(7);
    assertThat(client.dryRun(batch(numbered(8)).id("b:1").build()).count(CREATED)).isEqualTo(1);
  }

  private static void assertSame(BatchExecutionResult actual, BatchExecutionResult expected) {
    assertThat(actual.batchId()).isEqualTo(expected.batchId());
    assertThat(actual.version()).isEqualTo(expected.version());
    assertThat(actual.count(CREATED)).isEqualTo(expected.count(CREATED));
    assertThat(actual.results().toList()).isEqualTo(expected.results().toList());
  }
}
