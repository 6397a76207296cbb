package dev.stagebatch.contract.staging;

import static dev.stagebatch.Effect.CREATED;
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
import dev.stagebatch.MyClient;
import dev.stagebatch.OperationResult;
import dev.stagebatch.Violation;
import dev.stagebatch.contract.support.Contract;
import dev.stagebatch.contract.support.OnEveryStorage;
import dev.stagebatch.contract.support.RequestTap;
import dev.stagebatch.internal.batch.ApiInternals;
import dev.stagebatch.internal.client.BatchUploader;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.protocol.RequestSizeLimit;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

@OnEveryStorage
class AutomaticStagingTest extends Contract {
  private final List<String> requests = new CopyOnWriteArrayList<>();

  @Test
  void aSmallBatchCostsOneRoundTripResultsIncluded() {
    MyClient counted = tapped((method, arguments) -> requests.add(method));

    assertThat(counted.dryRun(batch(numbered(100)).build()).results()).hasSize(100);
    assertThat(counted.executeBatchRequest(batch(numbered(100)).id("b").build()).results())
        .hasSize(100);
    assertThat(requests).containsExactly("dryRun", "commit");
  }

  @Test
  void aBatchOfMoreOperationsThanOneRequestTakesIsOneVersionWithAllItsResults() {
    int count = RequestSizeLimit.DEFAULT.entries() + 1;
    MyClient counted = tapped((method, arguments) -> requests.add(method));

    BatchExecutionResult result =
        counted.executeBatchRequest(
            batch(numbered(count, "last")).write(ITEM, item("last", 0)).build());

    assertThat(requests).contains("append", "submit").doesNotContain("commit");
    requests.clear();
    assertThat(result.results().map(OperationResult::version).toList())
        .hasSize(count + 1)
        .containsOnly(1L);
    assertThat(requests).isEmpty();
    assertThat(other.staged(result.batchId()).await().results().toList())
        .isEqualTo(result.results().toList());
    assertThat(other.query(ALL.referencing(ITEM, "last")).count()).isEqualTo(count);
  }

  @Test
  void anInterruptedUploadResumesUnderItsIdWithOtherPartBoundaries() {
    other.staged("b").append(batch(numbered(4)).build());

    BatchExecutionResult result =
        connect(new RequestSizeLimit(3, Limits.MIB))
            .executeBatchRequest(batch(numbered(11)).id("b").build());

    assertThat(result.results())
        .extracting(OperationResult::effect)
        .hasSize(11)
        .containsOnly(CREATED);
  }

  @Test
  void anUploadThatAStrangerAddedToIsRefused() {
    RequestTap stranger =
        (method, arguments) -> {
          if (method.equals("submit")) {
            other.staged((String) arguments[0]).append(batch(item("smuggled", 1)).build());
          }
        };
    BatchUploader upload =
        BatchUploader.commit(
            stranger.around(storeOf(client)), new RequestSizeLimit(2, Limits.MIB), null);
    ApiInternals.get().operations(batch(numbered(5)).build()).forEach(upload::add);

    assertThatThrownBy(upload::finish).isInstanceOf(BatchStateException.class);
    assertThat(other.staged(upload.batchId()).discard().state()).isEqualTo(BatchState.DISCARDED);
    assertThat(stored()).isEmpty();
  }

  @Test
  void onlyTheFirst1000ViolationsByIndexAreListedAndAllAreCounted() {
    BatchRequest.Builder bad = batch();
    for (int i = 1200; i > 0; i -= 2) {
      bad.write(ITEM, item("orphan" + i, 0, "ghost")).check(ITEM, "absent" + i, 9);
    }

    for (MyClient sender : List.of(client, connect(new RequestSizeLimit(500, Limits.MIB)))) {
      BatchRejectedException rejection =
          catchThrowableOfType(
              BatchRejectedException.class, () -> sender.executeBatchRequest(bad.build()));
      assertThat(rejection.violationCount()).isEqualTo(1200);
      assertThat(rejection.violations().stream().map(Violation::index).toList())
          .isEqualTo(LongStream.range(0, 1000).boxed().toList());
    }
  }
}
