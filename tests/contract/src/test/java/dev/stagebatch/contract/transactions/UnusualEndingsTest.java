package dev.stagebatch.contract.transactions;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.BatchExecutionResult;
import dev.stagebatch.BatchRequest;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.contract.support.Contract;
import dev.stagebatch.contract.support.OnEveryStorage;
import dev.stagebatch.internal.protocol.RequestSizeLimit;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

/** No call claims more, or loses more, than it should when it ends in an unusual way. */
@OnEveryStorage
class UnusualEndingsTest extends Contract {
  private static final ResourceType<String> WORD = ResourceType.of("word", String.class, id -> id);
  private static final BatchRequest WORDS =
      BatchRequest.builder().writeAll(WORD, List.of("a", "b", "c")).build();

  @Test
  void aWriteBesideAnotherThreadsNestedBlockIsRefusedAndNotLost() {
    client.runInTransaction(
        tx -> {
          tx.runInTransaction(
              nested -> {
                assertThatThrownBy(CompletableFuture.runAsync(() -> tx.write(WORD, "beside"))::join)
                    .hasCauseInstanceOf(IllegalStateException.class);
                assertThatThrownBy(
                        CompletableFuture.runAsync(() -> tx.runInTransaction(sibling -> {}))::join)
                    .hasCauseInstanceOf(IllegalStateException.class);
                CompletableFuture.runAsync(() -> nested.write(WORD, "inside")).join();
              });
          CompletableFuture.runAsync(() -> tx.write(WORD, "later")).join();
        });

    assertThat(client.query(Query.of(WORD))).containsExactly("inside", "later");
  }

  @Test
  void anErrorAfterTheCommitDoesNotLookLikeAFailure() {
    client.runInTransaction(
        tx -> {
          tx.afterCommit(
              () -> {
                throw new NoClassDefFoundError("a mailer");
              });
          tx.afterCommit(() -> other.write(WORD, "ran"));
        });

    assertThat(client.find(WORD, "ran")).isPresent();
  }

  @Test
  void aStagedDryRunLeavesNoOutcomeUnderTheIdThatItReturns() {
    BatchExecutionResult result = connect(new RequestSizeLimit(1, 1000)).dryRun(WORDS);

    assertThat(result.results()).hasSize(3);
    assertThat(client.staged(result.batchId()).status()).isEmpty();
  }
}
