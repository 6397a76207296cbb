package dev.stagebatch.testkit;

import static dev.stagebatch.testkit.Counter.TYPE;
import static dev.stagebatch.testkit.Counter.creating;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.awaitility.Awaitility.await;

import dev.stagebatch.BatchRejectedException;
import dev.stagebatch.BatchRequest;
import dev.stagebatch.BatchStateException;
import dev.stagebatch.MyClient;
import dev.stagebatch.OutcomeUnknownException;
import dev.stagebatch.StagedBatch;
import dev.stagebatch.internal.client.StoreClient;
import java.io.ByteArrayOutputStream;
import java.util.Arrays;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(30)
class MockStoreTest {
  @AutoClose final MockStore store = MockStore.start();
  private final MyClient client = store.client();

  @Test
  void batchesAreThoseAppliedInOrderAndEachOnce() {
    client.apply(creating("first", "a"));
    client.apply(creating("first", "a"));
    assertThatThrownBy(() -> client.apply(creating("rejected", "a")))
        .isInstanceOf(BatchRejectedException.class);
    assertThatThrownBy(() -> client.apply(creating("first", "other")))
        .isInstanceOf(BatchStateException.class);
    client.dryRun(creating("dry", "b"));
    client.apply(creating("second", "b"));

    assertThat(store.batches()).containsExactly(creating("first", "a"), creating("second", "b"));
  }

  @Test
  void aStagedBatchAppearsWholeWhenItCompletes() {
    StagedBatch staged = client.staged("staged");
    staged.append(creating("p1", "a"));
    staged.append(creating("p2", "b"));
    staged.append(creating("p1", "a"));
    staged.dryRun();
    client.staged("abandoned").append(creating("p1", "x"));
    client.staged("abandoned").discard();
    client.apply(creating("direct", "c"));
    assertThat(store.batches()).hasSize(1);

    staged.submit();
    staged.await();
    staged.submit();

    BatchRequest whole = creating("staged", "a").toBuilder().addAll(creating("p2", "b")).build();
    assertThat(store.batches()).containsExactly(creating("direct", "c"), whole);
  }

  @Test
  void concurrentBatchesAreListedInTheOrderOfTheirCommits() {
    IntStream.range(0, 60)
        .mapToObj(
            i -> CompletableFuture.runAsync(this::increment, task -> new Thread(task).start()))
        .toList()
        .forEach(CompletableFuture::join);

    assertThat(store.batches())
        .map(batch -> batch.operations().get(0).json().orElseThrow())
        .isEqualTo(
            IntStream.rangeClosed(1, 60)
                .mapToObj(i -> "{\"id\":\"n\",\"value\":" + i + "}")
                .toList());
  }

  @Test
  void resetForgetsEverythingAndKeepsClients() {
    client.apply(creating("id", "a"));
    store.failNext(Fault.CONFLICT);

    store.reset();

    assertThat(client.find(TYPE, "a")).isEmpty();
    assertThat(client.executeBatchRequest(creating("id", "b")).version()).isEqualTo(1);
    assertThat(store.batches()).containsExactly(creating("id", "b"));
  }

  @Test
  void codeUnderTestMayCloseItsClient() {
    client.close();

    store.client().apply(creating("id", "a"));

    assertThat(store.batches()).hasSize(1);
  }

  @Test
  void exportsThroughTheRealClient() {
    client.apply(creating("id", "a"));
    ByteArrayOutputStream out = new ByteArrayOutputStream();

    ((StoreClient) client).store().admin().export(count -> out);

    assertThat(out.toString(UTF_8))
        .isEqualTo("{\"type\":\"counter\",\"id\":\"a\",\"value\":{\"id\":\"a\",\"value\":1}}\n");
  }

  @Test
  void keepsNoRequests() throws InterruptedException {
    client.apply(creating("id", "a"));
    client.find(TYPE, "a");

    assertThat(store.dropRecordedRequest()).isFalse();
  }

  @Test
  void closeDoesNotWaitForACallThatWaits() {
    Set<Thread> before = Thread.getAllStackTraces().keySet();
    StagedBatch neverSubmitted = client.staged("open");
    neverSubmitted.append(creating("p1", "a"));
    CompletableFuture<Throwable> waiting =
        CompletableFuture.supplyAsync(
            () -> catchThrowable(neverSubmitted::await), task -> new Thread(task).start());
    await().until(MockStoreTest::aLongPollIsOpen);

    store.close();

    assertThat(aLongPollIsOpen()).isFalse();
    assertThat(waiting.join()).isInstanceOf(OutcomeUnknownException.class);
    assertThatThrownBy(store::client).isInstanceOf(IllegalStateException.class);
    await()
        .until(
            () ->
                Thread.getAllStackTraces().keySet().stream()
                    .filter(thread -> thread.getName().matches("(stagebatch|MockWebServer).*"))
                    .allMatch(before::contains));
  }

  private void increment() {
    client.runInTransaction(tx -> Counter.increment(tx, "n"));
  }

  private static boolean aLongPollIsOpen() {
    return Thread.getAllStackTraces().values().stream()
        .flatMap(Arrays::stream)
        .anyMatch(
            frame ->
                frame.getClassName().equals(RecordingStore.class.getName())
                    && frame.getMethodName().equals("status"));
  }
}
