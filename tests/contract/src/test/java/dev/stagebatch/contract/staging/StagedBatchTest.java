package dev.stagebatch.contract.staging;

import static dev.stagebatch.Effect.CREATED;
import static dev.stagebatch.Effect.UPDATED;
import static dev.stagebatch.Violation.Kind.MISSING_REFERENCE;
import static dev.stagebatch.contract.support.Item.ITEM;
import static dev.stagebatch.contract.support.Item.item;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;
import static org.assertj.core.api.Assertions.tuple;
import static org.awaitility.Awaitility.await;

import dev.stagebatch.BatchExecutionResult;
import dev.stagebatch.BatchRejectedException;
import dev.stagebatch.BatchRequest;
import dev.stagebatch.BatchState;
import dev.stagebatch.BatchStateException;
import dev.stagebatch.BatchStatus;
import dev.stagebatch.MyClient;
import dev.stagebatch.OperationResult;
import dev.stagebatch.OutcomeUnknownException;
import dev.stagebatch.StagedBatch;
import dev.stagebatch.Violation;
import dev.stagebatch.contract.support.Contract;
import dev.stagebatch.contract.support.OnEveryDeployment;
import dev.stagebatch.contract.support.Threads;
import java.time.Duration;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

@OnEveryDeployment
class StagedBatchTest extends Contract {
  private static final BatchRequest CHILD = batch(item("child", 1, "parent")).id("p1").build();
  private static final BatchRequest PARENT = batch(item("parent", 1)).id("p2").build();

  private StagedBatch here;
  private StagedBatch there;

  @BeforeEach
  void takeHandles() {
    here = client.staged("b");
    there = other.staged("b");
  }

  @Test
  void partsFromSeveralClientsAreInvisibleUntilAThirdSubmitsThem() {
    assertThat(here.append(CHILD)).isEqualTo(status(BatchState.NEW, 1));
    assertThat(there.append(PARENT)).isEqualTo(status(BatchState.NEW, 2));
    assertThat(stored()).isEmpty();

    try (MyClient leaving = open(storeName)) {
      assertThat(leaving.staged("b").submit().state())
          .isIn(BatchState.READY_FOR_PROCESSING, BatchState.COMPLETED);
    }

    await().pollInterval(Duration.ofMillis(5)).until(() -> stored().size() == 2);
    assertThat(here.status()).contains(status(BatchState.COMPLETED, 2));
    assertThat(there.await().results())
        .containsExactly(
            new OperationResult(ITEM.key("child"), CREATED, 1),
            new OperationResult(ITEM.key("parent"), CREATED, 1));
  }

  @Test
  void aPartWithAnIdIsAppendedOnceAndOneWithoutEachTime() {
    here.append(CHILD);

    assertThat(there.append(CHILD).operationCount()).isEqualTo(1);
    refused(() -> there.append(PARENT.toBuilder().id("p1").build()));
    here.append(batch(item("parent", 1)).build());
    assertThat(here.append(batch(item("parent", 1)).build()).operationCount()).isEqualTo(3);
  }

  @Test
  void partsThatRaceAreEachAppendedOnceAndWhole() {
    Threads.run(
        8,
        i ->
            (i % 2 == 0 ? here : there)
                .append(batch(item("a" + i / 2, 1), item("a" + i / 2, 2)).id("p" + i / 2).build()));
    here.submit();

    assertThat(here.await().results())
        .extracting(OperationResult::effect)
        .containsExactly(CREATED, UPDATED, CREATED, UPDATED, CREATED, UPDATED, CREATED, UPDATED);
  }

  @Test
  void partsApplyInTheOrderOfArrivalWhateverTheirIds() {
    here.append(batch(item("a", 1)).id("z").build());
    here.append(batch().build());
    here.append(batch(item("a", 2)).id("a").build());
    here.submit();

    assertThat(here.await().count(UPDATED)).isEqualTo(1);
    assertThat(stored()).containsExactly(item("a", 2));
  }

  @Test
  void aSubmittedBatchTakesNoMorePartsAndIsAppliedOnce() {
    here.append(PARENT);
    here.submit();

    refused(() -> there.append(CHILD));
    long version = here.await().version();
    other.delete(ITEM, "parent");
    assertThat(there.submit()).isEqualTo(status(BatchState.COMPLETED, 1));
    assertThat(there.discard()).isEqualTo(status(BatchState.COMPLETED, 1));
    assertThat(there.await().version()).isEqualTo(version);
    refused(here::dryRun);
    assertThat(stored()).isEmpty();
  }

  @Test
  void theRulesApplyAtPromotionAndIndexesCountAcrossParts() {
    put(item("parent", 1));
    here.append(batch(numbered(3)).build());
    here.append(CHILD);
    other.delete(ITEM, "parent");
    here.submit();

    assertThat(catchThrowableOfType(BatchRejectedException.class, there::await).violations())
        .extracting(Violation::index, Violation::kind)
        .containsExactly(tuple(3L, MISSING_REFERENCE));
    assertThat(here.status().orElseThrow().state()).isEqualTo(BatchState.REJECTED);
    assertThat(here.status().orElseThrow().reason().orElseThrow()).contains("item/parent");
    assertThat(stored()).isEmpty();
  }

  @Test
  void aDryRunLeavesTheBatchOpenAndTheStoreUnchanged() {
    here.append(CHILD);
    assertThatThrownBy(there::dryRun).isInstanceOf(BatchRejectedException.class);
    here.append(PARENT);

    BatchExecutionResult dry = there.dryRun();

    assertThat(here.status()).contains(status(BatchState.NEW, 2));
    assertThat(stored()).isEmpty();
    assertThat(storeVersion()).isZero();
    here.submit();
    assertThat(here.await().results().toList()).hasSize(2).isEqualTo(dry.results().toList());
  }

  @Test
  void aDiscardedBatchStaysDiscarded() {
    here.append(PARENT);

    BatchStatus discarded = there.discard();

    assertThat(discarded.state()).isEqualTo(BatchState.DISCARDED);
    assertThat(discarded.reason()).isPresent();
    assertThat(here.discard()).isEqualTo(discarded);
    Stream.<Runnable>of(here::submit, here::await, here::dryRun, () -> here.append(CHILD))
        .forEach(StagedBatchTest::refused);
    assertThat(stored()).isEmpty();
  }

  @Test
  void aDiscardThatRacesWithPromotionTellsTheTruth() {
    for (int i = 0; i < 8; i++) {
      String id = "race-" + i;
      client.staged(id).append(batch(item(id, 1)).build());
      client.staged(id).submit();

      BatchState settled = other.staged(id).discard().state();

      execute(batch(numbered(4)));
      assertThat(settled)
          .isEqualTo(
              client.find(ITEM, id).isPresent() ? BatchState.COMPLETED : BatchState.DISCARDED);
      assertThat(client.staged(id).status().orElseThrow().state()).isEqualTo(settled);
    }
  }

  @Test
  void anUnknownIdHasNothingToSubmitOrAwait() {
    Stream.<Runnable>of(here::submit, here::await, here::dryRun).forEach(StagedBatchTest::refused);

    assertThat(here.status()).isEmpty();
  }

  @Test
  void waitingPastTheLimitIsAnUnknownOutcome() {
    here.append(PARENT);

    assertThat(
            catchThrowableOfType(
                    OutcomeUnknownException.class, () -> there.await(Duration.ofMillis(20)))
                .batchId())
        .isEqualTo("b");
    assertThat(here.status()).contains(status(BatchState.NEW, 1));
  }

  @Test
  void aWaiterLearnsOfASubmitFromElsewhere() {
    here.append(PARENT);

    assertThat(
            Threads.map(
                2, i -> i == 0 ? there.await().count(CREATED) : here.submit().operationCount()))
        .containsOnly(1L);
  }

  @Test
  void anIdInUseForOtherPartsRefusesAWholeBatchAndTheReverse() {
    here.append(CHILD);
    execute(batch(item("a", 1)).id("direct"));

    refused(() -> execute(batch(numbered(5)).id("b")));
    refused(() -> client.staged("direct").append(PARENT));
    assertThat(here.status()).contains(status(BatchState.NEW, 1));
    assertThat(stored()).containsExactly(item("a", 1));
  }

  private static BatchStatus status(BatchState state, long operations) {
    return new BatchStatus("b", state, operations, Optional.empty());
  }

  private static void refused(Runnable call) {
    assertThatThrownBy(call::run).isInstanceOf(BatchStateException.class);
  }
}
