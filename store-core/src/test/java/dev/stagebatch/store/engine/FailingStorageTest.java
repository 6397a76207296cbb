package dev.stagebatch.store.engine;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.stagebatch.BatchState;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.batch.Batch;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.json.CompactJson;
import dev.stagebatch.internal.protocol.ProblemCode;
import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.internal.query.QueryRequest;
import dev.stagebatch.internal.query.QuerySpec;
import dev.stagebatch.internal.query.ReadConsistency;
import dev.stagebatch.internal.resource.ResourceContent;
import dev.stagebatch.store.commit.CommitQueue;
import dev.stagebatch.store.commit.StoreListener;
import dev.stagebatch.store.keys.Table;
import dev.stagebatch.store.layout.RowReader;
import dev.stagebatch.store.layout.TaskQueue;
import dev.stagebatch.store.settings.EngineSettings;
import dev.stagebatch.store.storage.Edit;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BiConsumer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Assertions;
import org.junit.jupiter.api.Test;

/** Group commit and promotion, on a storage that can be held up and made to fail. */
class FailingStorageTest {
  private static final byte[] POISON = RowReader.key("s", new ResourceKey("t", "poison"));

  private final WatchedStorage watched = new WatchedStorage();
  private final List<Integer> groups = new CopyOnWriteArrayList<>();
  private final AtomicLong skipped = new AtomicLong();
  private final Engine engine =
      Engine.start(
          watched.storage,
          EngineSettings.DEFAULT,
          new StoreListener() {
            @Override
            public void groupCommitted(int batches) {
              groups.add(batches);
            }
          });
  private final Store store = engine.store("s", Duration.ofMinutes(1));
  private final CompletableFuture<Void> release = new CompletableFuture<>();

  @AfterEach
  void close() {
    release.complete(null);
    engine.close();
  }

  @Test
  void waitingBatchesShareOneTransactionOfAFewCalls() throws Exception {
    List<String> calls = new CopyOnWriteArrayList<>();
    holdTheStore();
    List<Future<Status>> waiting = new ArrayList<>();
    for (int i = 0; i < 20; i++) {
      waiting.add(queue("b" + i, write("r" + i, "first"), delete("r" + (i - 1))));
    }

    resume((method, arguments) -> calls.add(method));

    for (int i = 0; i < 20; i++) {
      assertThat(waiting.get(i).get().applied().version()).isEqualTo(i + 2);
    }
    assertThat(groups).containsExactly(1, 20);
    assertThat(calls)
        .filteredOn(method -> !method.equals("keepAlive"))
        .containsExactly("scan", "write");
    assertThat(ids()).containsExactly("first", "r19");
  }

  @Test
  void aBatchSeesTheReferencesOfEarlierOnesInItsGroup() throws Exception {
    holdTheStore();
    Future<Status> child = queue("child", write("c", "first"));
    Future<Status> tooEarly = queue("early", delete("first"));
    Future<Status> orphan = queue("orphan", write("c", null));
    Future<Status> inTime = queue("late", delete("first"));

    resume((method, arguments) -> {});

    assertThat(List.of(child.get(), tooEarly.get(), orphan.get(), inTime.get()))
        .extracting(Status::state)
        .containsExactly(
            BatchState.COMPLETED, BatchState.REJECTED, BatchState.COMPLETED, BatchState.COMPLETED);
    assertThat(groups).containsExactly(1, 4);
  }

  @Test
  void aGroupThatOutgrowsItsBufferLeavesTheRestToTheNext() throws Exception {
    holdTheStore();
    Op large =
        new Op.Write(
            new ResourceKey("t", "large"),
            ResourceContent.of(CompactJson.of("\"" + "x".repeat(5 * Limits.MIB) + "\""), List.of()),
            Op.ANY_VERSION,
            List.of());
    List<Future<Status>> waiting =
        List.of(
            queue("before", write("a", null)),
            queue("large", large),
            queue("child", write("b", "large")),
            queue("grandchild", write("c", "b")));
    resume((method, arguments) -> {});

    for (int i = 0; i < waiting.size(); i++) {
      assertThat(waiting.get(i).get().applied().version()).isEqualTo(i + 2);
    }
    assertThat(groups).containsExactly(1, 2, 2);
  }

  @Test
  void aRepeatInTheSameGroupGetsTheFirstOutcome() throws Exception {
    holdTheStore();
    Future<Status> first = queue("b", write("a", null));
    Future<Status> repeat = queue("b", write("a", null));
    Future<Status> other = queue("b", write("z", null));

    resume((method, arguments) -> {});

    assertThat(repeat.get()).isEqualTo(first.get());
    assertThatThrownBy(other::get).hasMessageContaining("other content");
    assertThat(ids()).containsExactly("a", "first");
  }

  @Test
  void aStatementThatFailsInAGroupFailsOnlyItsOwnBatch() throws Exception {
    holdTheStore();
    Future<Status> before = queue("before", write("a", null));
    Future<Status> poisoned = queue("poisoned", write("poison", null));
    Future<Status> after = queue("after", write("b", null));

    resume(FailingStorageTest::refusePoison);

    assertThat(before.get().applied().version()).isEqualTo(2);
    assertThat(after.get().applied().version()).isEqualTo(3);
    assertThatThrownBy(poisoned::get).hasRootCauseMessage("poison");
    assertThat(ids()).containsExactly("a", "b", "first");
    assertThat(store.batches().status("poisoned", Duration.ZERO)).isEmpty();
  }

  @Test
  void whenTheDatabaseIsLostNoBatchOfTheGroupIsAcknowledged() throws Exception {
    holdTheStore();
    List<Future<Status>> group =
        List.of(queue("x", write("a", null)), queue("y", write("b", null)));

    resume(
        (method, arguments) -> {
          if (method.equals("write")) {
            throw new ProblemException(ProblemCode.OUTCOME_UNKNOWN, "lost");
          }
        });

    assertThat(group).allSatisfy(each -> assertThatThrownBy(each::get).hasRootCauseMessage("lost"));
    assertThat(ids()).containsExactly("first");
  }

  @Test
  void aBatchThatRunsOutOfPatienceIsNeverApplied() throws Exception {
    holdTheStore();

    assertThatThrownBy(
            () ->
                engine
                    .store("s", Duration.ofMillis(20))
                    .batches()
                    .commit("hasty", batch(write("a", null))))
        .isInstanceOfSatisfying(
            ProblemException.class, e -> assertThat(e.code()).isEqualTo(ProblemCode.UNAVAILABLE));
    Future<Status> patient = queue("patient", write("b", null));
    resume((method, arguments) -> {});

    assertThat(patient.get().state()).isEqualTo(BatchState.COMPLETED);
    assertThat(ids()).containsExactly("b", "first");
  }

  @Test
  void aPromotionThatKeepsFailingIsDiscardedAndBlocksNoOther() {
    watched.beforeCall = FailingStorageTest::refusePoison;
    stage("bad", write("innocent", null), write("poison", null));
    stage("good", write("a", null));

    assertThat(finished("good").state()).isEqualTo(BatchState.COMPLETED);
    assertThat(finished("bad").reason())
        .hasValueSatisfying(why -> assertThat(why).contains("promotion failed 5 times"));
    assertThat(ids()).containsExactly("a");
  }

  @Test
  void aPromotionThatTheDatabaseKeepsCancellingIsDiscardedToo() {
    watched.beforeCall =
        (method, arguments) -> {
          if (readsAPart(method, arguments, "slow")) {
            throw new ProblemException(ProblemCode.UNAVAILABLE, "statement timeout");
          }
        };
    stage("slow", write("a", null));
    stage("good", write("b", null));

    assertThat(finished("good").state()).isEqualTo(BatchState.COMPLETED);
    assertThat(finished("slow").state()).isEqualTo(BatchState.DISCARDED);
  }

  @Test
  void batchesArePromotedInTheOrderOfTheirSubmits() {
    store.batches().append("a", "p", batch(write("a", null)));
    store.batches().append("z", "p", batch(write("z", null)));
    engine.drain();
    store.batches().submit("z", null);
    long then = System.currentTimeMillis();
    await().until(() -> System.currentTimeMillis() > then);
    store.batches().submit("a", null);

    List<String> queued = new ArrayList<>();
    watched.storage.read(
        snapshot ->
            TaskQueue.visit(
                snapshot,
                TaskQueue.Queue.READY,
                Long.MIN_VALUE,
                0,
                task -> queued.add(task.name()),
                Assertions::fail));
    assertThat(queued).containsExactly("z", "a");
  }

  @Test
  void aBatchWhoseGroupFailedIsNeverCalledUnprocessed() throws Exception {
    holdTheStore();
    List<Future<Status>> group =
        List.of(queue("x", write("a", null)), queue("y", write("b", null)));
    AtomicBoolean failed = new AtomicBoolean();

    resume(
        (method, arguments) -> {
          throw failed.getAndSet(true)
              ? new ProblemException(ProblemCode.UNAVAILABLE, "away")
              : new IllegalStateException("unforeseen");
        });

    for (Future<Status> each : group) {
      assertThatThrownBy(each::get)
          .cause()
          .isInstanceOfSatisfying(
              ProblemException.class,
              e -> assertThat(e.code()).isEqualTo(ProblemCode.OUTCOME_UNKNOWN));
    }
  }

  @Test
  void aPromotionOutlastsAnyNumberOfDatabaseOutages() {
    AtomicBoolean away = new AtomicBoolean();
    watched.beforeCall =
        (method, arguments) -> {
          boolean begins = readsAPart(method, arguments, "b") && skipped.incrementAndGet() <= 6;
          // Each outage also hits the next write.
          if (away.getAndSet(begins) || begins) {
            throw new ProblemException(ProblemCode.UNAVAILABLE, "away");
          }
        };
    stage("b", write("a", null));

    assertThat(finished("b").state()).isEqualTo(BatchState.COMPLETED);
  }

  private static boolean readsAPart(String method, Object[] arguments, String batchId) {
    return method.equals("get")
        && arguments[0] instanceof List<?> keys
        && keys.get(0) instanceof byte[] key
        && key[0] == Table.PART_CONTENT.range().from()[0]
        && new String(key, UTF_8).contains("\0" + batchId + "\0");
  }

  private static void refusePoison(String method, Object[] arguments) {
    if (method.equals("write")
        && ((List<?>) arguments[0])
            .stream().anyMatch(edit -> Arrays.equals(((Edit) edit).key(), POISON))) {
      throw new IllegalStateException("poison");
    }
  }

  /**
   * Starts a commit of the resource "first" that stays in its transaction until {@link #resume}.
   */
  private void holdTheStore() {
    watched.beforeCall =
        (method, arguments) -> {
          if (method.equals("write")) {
            release.join();
          }
        };
    Future<Status> unused = queue("first", write("first", null));
  }

  private void resume(BiConsumer<String, Object[]> hook) {
    watched.beforeCall = hook;
    release.complete(null);
  }

  private Future<Status> queue(String batchId, Op... operations) {
    FutureTask<Status> task =
        new FutureTask<>(() -> store.batches().commit(batchId, batch(operations)));
    Thread thread = new Thread(task);
    thread.start();
    await()
        .pollInterval(Duration.ofMillis(1))
        .until(
            () -> {
              Object blocker = LockSupport.getBlocker(thread);
              return blocker instanceof CommitQueue || blocker instanceof Future;
            });
    return task;
  }

  private void stage(String batchId, Op... operations) {
    store.batches().append(batchId, "p", batch(operations));
    store.batches().submit(batchId, null);
  }

  private Status finished(String batchId) {
    return store.batches().status(batchId, Duration.ofMinutes(1)).orElseThrow();
  }

  private List<String> ids() {
    return store
        .reads()
        .query(new QueryRequest(QuerySpec.of("t"), 100, ReadConsistency.NONE))
        .resources()
        .stream()
        .map(found -> found.key().id())
        .toList();
  }

  private static Batch batch(Op... operations) {
    return new Batch(List.of(operations), List.of());
  }

  private static Op write(String id, String parent) {
    List<ResourceKey> refs = parent == null ? List.of() : List.of(new ResourceKey("t", parent));
    return new Op.Write(
        new ResourceKey("t", id),
        ResourceContent.of(CompactJson.of("1"), refs),
        Op.ANY_VERSION,
        List.of());
  }

  private static Op delete(String id) {
    return new Op.Delete(new ResourceKey("t", id), Op.ANY_VERSION, List.of());
  }
}
