package dev.stagebatch.store.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.stagebatch.BatchState;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.batch.Batch;
import dev.stagebatch.internal.batch.BatchIds;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.feed.ChangesRequest;
import dev.stagebatch.internal.feed.ResourceHistoryRequest;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.protocol.ProblemCode;
import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.internal.query.QueryRequest;
import dev.stagebatch.internal.query.ReadByKeysRequest;
import dev.stagebatch.internal.query.ReadConsistency;
import dev.stagebatch.store.commit.CommitQueue;
import dev.stagebatch.store.commit.StoreListener;
import dev.stagebatch.store.scheduler.Scheduler;
import dev.stagebatch.store.settings.EngineSettings;
import dev.stagebatch.store.storage.HugeValuePermits;
import java.io.ByteArrayOutputStream;
import java.io.OutputStream;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** An engine with one permit for huge values, which a test can take away. */
class HugeValuesTest {
  private static final ResourceKey HUGE = new ResourceKey("t", "huge");
  private static final String N = "'field':'n','kind':'number'";
  private static final String SORT = "{'range':{'type':'t','order':[{" + N + "}]}}";
  private static final String INCREMENT =
      "{'op':'increment','type':'t','id':'%s','field':'n','by':1}";
  private static final String INDEX =
      "{'operations':[],'indexes':[{'type':'t','fields':[{" + N + "}]}]}";
  private static final EngineSettings SETTINGS =
      EngineSettings.DEFAULT
          .with(Threshold.HUGE_VALUE_BYTES, 10_000)
          .with(Threshold.HUGE_VALUE_PERMITS, 1)
          .with(Threshold.HUGE_VALUE_HOLD_MILLIS, Long.MAX_VALUE);

  private final WatchedStorage watched = new WatchedStorage();
  private final List<Runnable> releases = new ArrayList<>();
  private Engine engine;
  private Store store;

  @BeforeEach
  void fill() {
    start(SETTINGS);
    commit(store, write("huge", 20_000) + "," + write("medium", 5000) + "," + write("small", 1));
  }

  @AfterEach
  void close() {
    engine.close();
  }

  static Stream<Named<Consumer<HugeValuesTest>>> workOnAHugeValue() {
    String increment = INCREMENT.formatted("huge");
    String require = "{'op':'require','type':'t','id':'huge','condition':{" + N + ",'is':0}}";
    return Stream.of(
        Named.of("a write", test -> commit(test.store, write("new", 20_000))),
        Named.of("an increment", test -> commit(test.store, increment)),
        Named.of("a condition", test -> commit(test.store, require)),
        Named.of("a dry run", test -> test.store.batches().dryRun(batch(increment))),
        Named.of("a find", test -> find(test.store, HUGE)),
        Named.of("a sort", test -> test.store.reads().query(scan(SORT))),
        Named.of("a description", test -> test.store.admin().describe(HUGE)),
        Named.of(
            "a trail", test -> test.store.feed().resourceHistory(ResourceHistoryRequest.of(HUGE))),
        Named.of(
            "the feed",
            test ->
                test.store
                    .feed()
                    .changes(new ChangesRequest(1, 1, null, null, ChangesRequest.Detail.VALUES))),
        Named.of(
            "an export",
            test -> test.store.admin().export(count -> OutputStream.nullOutputStream())),
        Named.of("a staged write", test -> test.promote(write("new", 20_000))),
        Named.of("a staged increment", test -> test.promote(increment)),
        Named.of(
            "a staged dry run",
            test -> {
              test.store.batches().append("staged", "1", batch(increment));
              test.store.batches().dryRunStaged("staged", "run");
              test.engine.step(Scheduler.Job.PROMOTE);
            }),
        Named.of("an index build", HugeValuesTest::buildIndex));
  }

  @ParameterizedTest
  @MethodSource("workOnAHugeValue")
  void itQueuesForThePermitAndGivesItBack(Consumer<HugeValuesTest> work) throws Exception {
    takeThePermit();
    Future<?> queued =
        waitingIn(
            HugeValuePermits.Reservation.class,
            () -> {
              work.accept(this);
              return true;
            });

    assertThat(queued).isNotDone();
    giveThePermitBack();

    queued.get();
    assertThat(find(impatient(), HUGE)).isEqualTo(1);
  }

  @Test
  void theOldValueIsLoadedOnlyForAnIndex() {
    commit(store, write("other", 20_000));
    takeThePermit();
    assertThat(commit(impatient(), write("other", 1)).state()).isEqualTo(BatchState.COMPLETED);
    giveThePermitBack();
    buildIndex();
    takeThePermit();

    assertRefused(() -> commit(impatient(), "{'op':'delete','type':'t','id':'huge'}"));
    assertRefused(() -> commit(impatient(), write("huge", 1)));
  }

  @Test
  void otherValuesNeedNoPermit() {
    takeThePermit();

    for (String id : List.of("small", "medium")) {
      assertThat(commit(impatient(), INCREMENT.formatted(id)).state())
          .isEqualTo(BatchState.COMPLETED);
      assertThat(find(impatient(), new ResourceKey("t", id))).isEqualTo(1);
    }
  }

  @Test
  void aBatchThatGetsNoPermitFailsNoOtherOfItsGroup() throws Exception {
    takeThePermit();
    CompletableFuture<Void> resume = new CompletableFuture<>();
    watched.beforeCall = (method, arguments) -> resume.join();
    Future<Status> first = waitingIn(CompletableFuture.class, () -> commit(store, write("a", 1)));
    Store hasty = engine.store("s", Duration.ofMillis(500));
    Future<Status> huge =
        waitingIn(CommitQueue.class, () -> commit(hasty, INCREMENT.formatted("huge")));
    Future<Status> small =
        waitingIn(CommitQueue.class, () -> commit(store, INCREMENT.formatted("small")));

    resume.complete(null);
    assertThatThrownBy(() -> huge.get(30, TimeUnit.SECONDS))
        .hasCauseInstanceOf(ProblemException.class);

    assertThat(List.of(first.get(), small.get()))
        .extracting(status -> status.applied().version())
        .containsExactly(2L, 3L);
  }

  @Test
  void aReadThatHasToQueueForRoomHoldsNoPermitMeanwhile() {
    start(SETTINGS.with(Threshold.SHORT_READ_BYTES, 80_000));
    List<Integer> foundMeanwhile = new ArrayList<>();
    Caller crowdedOut =
        new Caller() {
          @Override
          public boolean tryAcquire(LargeReadPermitKind room) {
            return room == LargeReadPermitKind.PAGE || !foundMeanwhile.isEmpty();
          }

          @Override
          public void await(LargeReadPermitKind room) {
            foundMeanwhile.add(find(impatient(), HUGE));
          }
        };

    assertThat(engine.store("s", Duration.ZERO, crowdedOut).reads().query(scan(SORT)).resources())
        .hasSize(3);
    assertThat(foundMeanwhile).containsExactly(1);
  }

  @Test
  void aLongReadGivesThePermitBackBetweenValues() {
    start(SETTINGS.with(Threshold.HUGE_VALUE_HOLD_MILLIS, 0));

    assertThat(slowToAnswer().reads().query(scan(SORT)).resources()).hasSize(3);

    assertThat(find(impatient(), HUGE)).isEqualTo(1);
  }

  @Test
  void aLongWriteGivesThePermitBackOnceItsValuesAreSmall() {
    start(SETTINGS.with(Threshold.HUGE_VALUE_HOLD_MILLIS, 0));
    List<Integer> foundMeanwhile = new ArrayList<>();
    watched.beforeCall =
        (method, arguments) -> {
          if (method.equals("write")) {
            foundMeanwhile.add(find(impatient(), HUGE));
          }
        };

    commit(store, write("a", 20_000) + "," + write("b", 1));

    assertThat(foundMeanwhile).containsOnly(1);
  }

  @Test
  void anExportHoldsNoPermitWhileItWaitsForItsReader() {
    List<Integer> foundMeanwhile = new ArrayList<>();

    store
        .admin()
        .export(
            count ->
                new ByteArrayOutputStream() {
                  @Override
                  public synchronized void write(byte[] bytes, int offset, int length) {
                    foundMeanwhile.add(find(impatient(), HUGE));
                  }
                });

    assertThat(foundMeanwhile).hasSizeGreaterThan(1).containsOnly(1);
  }

  @Test
  void aStagedBatchOfSmallValuesHoldsThePermitOnlyToDecodeItsParts() {
    List<Integer> foundMeanwhile = new ArrayList<>();
    store.batches().append("staged", "1", batch(write("a", 6000) + "," + write("b", 6000)));
    store.batches().submit("staged", null);
    watched.beforeCall =
        (method, arguments) -> {
          if (method.equals("write")) {
            foundMeanwhile.add(find(impatient(), HUGE));
          }
        };

    engine.step(Scheduler.Job.PROMOTE);

    assertThat(foundMeanwhile).containsOnly(1);
  }

  @Test
  @EnabledIfSystemProperty(named = "stagebatch.long", matches = ".*")
  void aPromotionThatGetsNoPermitIsNotCountedAsFailed() {
    takeThePermit();
    store.batches().append("staged", "1", batch(INCREMENT.formatted("huge")));
    store.batches().submit("staged", null);

    assertThat(engine.step(Scheduler.Job.PROMOTE)).as("progress").isFalse();
    giveThePermitBack();
    engine.step(Scheduler.Job.PROMOTE);

    assertThat(stateOf("staged")).isEqualTo(BatchState.COMPLETED);
  }

  private void start(EngineSettings settings) {
    engine = Engine.withoutThreads(watched.storage, settings, StoreListener.NONE);
    store = engine.store("s", Duration.ofMinutes(1));
  }

  private Store impatient() {
    return engine.store("s", Duration.ZERO);
  }

  /** Returns a store whose reads keep their permit until the test gives it back. */
  private Store slowToAnswer() {
    return engine.store(
        "s",
        Duration.ZERO,
        new Caller() {
          @Override
          public void afterResult(Runnable release) {
            releases.add(release);
          }
        });
  }

  private void takeThePermit() {
    find(slowToAnswer(), HUGE);
    assertRefused(() -> find(impatient(), HUGE));
  }

  private void giveThePermitBack() {
    releases.forEach(Runnable::run);
  }

  private void promote(String operation) {
    store.batches().append("staged", "1", batch(operation));
    store.batches().submit("staged", null);
    engine.step(Scheduler.Job.PROMOTE);
    assertThat(stateOf("staged")).isEqualTo(BatchState.COMPLETED);
  }

  private BatchState stateOf(String batchId) {
    return store.batches().status(batchId, Duration.ZERO).orElseThrow().state();
  }

  private void buildIndex() {
    store.batches().commit("index", JsonIn.parse(INDEX.replace('\'', '"'), Batch::read));
    engine.step(Scheduler.Job.BUILD_INDEXES);
  }

  /** Starts the work on a thread of its own, and returns once it is done or parked in the class. */
  private static <T> Future<T> waitingIn(Class<?> where, Callable<T> work) {
    FutureTask<T> task = new FutureTask<>(work);
    Thread thread = new Thread(task);
    thread.start();
    await()
        .pollInterval(Duration.ofMillis(1))
        .until(
            () ->
                task.isDone()
                    || (thread.getState() != Thread.State.RUNNABLE
                        && Stream.of(thread.getStackTrace())
                            .anyMatch(frame -> frame.getClassName().equals(where.getName()))));
    return task;
  }

  private static void assertRefused(Runnable work) {
    assertThatThrownBy(work::run)
        .hasMessageContaining("huge values")
        .isInstanceOfSatisfying(
            ProblemException.class, e -> assertThat(e.code()).isEqualTo(ProblemCode.UNAVAILABLE));
  }

  private static int find(Store in, ResourceKey key) {
    return in.reads()
        .read(new ReadByKeysRequest(List.of(key), ReadConsistency.NONE))
        .resources()
        .size();
  }

  private static Status commit(Store in, String operations) {
    return in.batches().commit(BatchIds.generate(), batch(operations));
  }

  private static String write(String id, int length) {
    return "{'type':'t','id':'%s','value':{'n':0,'text':'%s'}}".formatted(id, "x".repeat(length));
  }

  private static Batch batch(String operations) {
    return JsonIn.parse(("{'operations':[" + operations + "]}").replace('\'', '"'), Batch::read);
  }

  private static QueryRequest scan(String json) {
    return JsonIn.parse(json.replace('\'', '"'), QueryRequest::read);
  }
}
