package dev.stagebatch.contract.staging;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.stagebatch.BatchExecutionResult;
import dev.stagebatch.BatchRejectedException;
import dev.stagebatch.BatchRequest;
import dev.stagebatch.BatchState;
import dev.stagebatch.BatchStateException;
import dev.stagebatch.BatchStatus;
import dev.stagebatch.Commit;
import dev.stagebatch.ConditionFailedException;
import dev.stagebatch.Field;
import dev.stagebatch.Follower;
import dev.stagebatch.MyClient;
import dev.stagebatch.OperationResult;
import dev.stagebatch.Query;
import dev.stagebatch.ResourceType;
import dev.stagebatch.contract.staging.DraftingNodes.Step;
import dev.stagebatch.contract.support.Contract;
import dev.stagebatch.contract.support.Deployment.Backend;
import dev.stagebatch.contract.support.Item;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.internal.protocol.RequestSizeLimit;
import dev.stagebatch.store.commit.StoreListener;
import dev.stagebatch.store.engine.Engine;
import dev.stagebatch.store.layout.RowReader;
import dev.stagebatch.store.settings.EngineSettings;
import dev.stagebatch.store.storage.MemoryStorage;
import dev.stagebatch.store.storage.Storage;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.AfterParameterizedClassInvocation;
import org.junit.jupiter.params.BeforeParameterizedClassInvocation;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Small batches arrive while a large one is being built without the store's lock. */
@ParameterizedClass
@EnumSource(names = {"ROCKSDB", "POSTGRESQL"})
@Timeout(value = 5, unit = TimeUnit.MINUTES)
class LargeBatchRaceTest {
  record Member(String id, String parent, String email, long n, List<String> tags) {}

  private static final Field<String> EMAIL = Field.of("email", String.class);
  private static final Field<String> TAGS = Field.of("tags", String.class);
  private static final ResourceType<Member> MEMBER =
      ResourceType.of("member", Member.class, Member::id)
          .references("member", Member::parent)
          .unique(EMAIL)
          .index(Item.N)
          .index(TAGS);
  private static final ResourceType<Member> GUEST =
      ResourceType.of("guest", Member.class, Member::id);
  private static final AtomicInteger STORES = new AtomicInteger();
  private static DraftingNodes nodes;

  @Parameter Backend backend;

  private final String store = "s" + STORES.incrementAndGet();
  private final MyClient large = nodes.staging(store);
  private final MyClient small = nodes.other(store);

  @BeforeParameterizedClassInvocation
  static void start(Backend backend, @TempDir Path directory) {
    nodes = new DraftingNodes(backend, directory);
  }

  @AfterParameterizedClassInvocation(injectArguments = false)
  static void stop() {
    if (nodes != null) {
      nodes.close();
    }
  }

  /** The large batch writes a and b, refers to parent, deletes old, and leaves same as it is. */
  enum Rival {
    WRITES_ANOTHER(store -> store.write(MEMBER, member("x", "parent", "x@")), "built"),
    CHANGES_THE_PARENT(store -> store.write(MEMBER, member("parent", null, "p@")), "built"),
    INDEXES_ANOTHER_TYPE(
        store -> store.write(GUEST.index(EMAIL), member("x", null, "a@")), "built"),
    QUERIES_WITH_A_NEW_INDEX(
        store -> {
          store.count(Query.of(MEMBER.index(Item.N, EMAIL)).where(Item.N.is(1L)));
          store.write(GUEST, member("x", null, null));
        },
        "built"),
    WRITES_THE_SAME(store -> store.write(MEMBER, member("a", null, "x@")), "locked"),
    CHANGES_WHAT_IT_LEAVES(store -> store.delete(MEMBER, "same"), "locked"),
    INDEXES_ITS_TYPE(
        store -> store.write(MEMBER.index(EMAIL, Item.N), member("x", null, "x@")), "locked"),
    DELETES_THE_PARENT(store -> store.delete(MEMBER, "parent"), "MISSING_REFERENCE"),
    REFERS_TO_WHAT_IT_DELETES(
        store -> store.write(MEMBER, member("x", "old", "x@")), "STILL_REFERENCED"),
    TAKES_ITS_EMAIL(store -> store.write(MEMBER, member("x", null, "a@")), "ALREADY_EXISTS");

    @SuppressWarnings("ImmutableEnumChecker") // a lambda with no state
    final Consumer<MyClient> action;

    final String end;

    Rival(Consumer<MyClient> action, String end) {
      this.action = action;
      this.end = end;
    }
  }

  static Stream<Arguments> rivals() {
    return Stream.of(Rival.values())
        .flatMap(
            rival ->
                Stream.of(Step.WRITE, Step.PREPARE, Step.COMMIT)
                    .map(step -> Arguments.of(rival, step)));
  }

  @ParameterizedTest
  @MethodSource("rivals")
  void aSmallBatchGoesFirstAndOnlyACollisionMakesTheLargeOneStartOver(Rival rival, Step step) {
    BatchRequest batch = usual();
    CompletableFuture<Long> first =
        nodes.onceAt(
            step,
            () -> {
              rival.action.accept(small);
              return 2L;
            });

    String end;
    try {
      long version = large.executeBatchRequest(batch).version();
      end =
          version == first.join() + 1
              ? "locked"
              : version > 1_000_000 ? "built" : "version " + version;
    } catch (BatchRejectedException e) {
      end = e.violations().get(0).kind().name();
    }

    assertThat(first).succeedsWithin(Duration.ofSeconds(30));
    assertThat(end).isEqualTo(rival.end);
    assertThat(small.count(Query.of(MEMBER).where(TAGS.is("new"))))
        .isEqualTo(Character.isLowerCase(end.charAt(0)) ? 1 : 0);
  }

  @ParameterizedTest
  @CsvSource({"read, 0, 2", "x, 7, 2", "seven, 8, 2", "x, 8, 1"})
  void whatItsBlockHasReadGuardsItToTheEnd(String id, long n, int runs) {
    BatchRequest batch = usual();
    small.write(GUEST, new Member("seven", null, null, 7, null));
    CompletableFuture<Boolean> rival =
        nodes.onceAt(
            Step.COMMIT,
            () -> {
              small.write(GUEST, new Member(id, null, null, n, null));
              return true;
            });
    AtomicInteger attempts = new AtomicInteger();

    large.runInTransaction(
        tx -> {
          attempts.incrementAndGet();
          tx.find(GUEST, "read");
          tx.count(Query.of(GUEST).where(Item.N.is(7L)));
          tx.count(Query.of(MEMBER)); // which the batch itself changes
          tx.apply(batch);
        });

    assertThat(rival).isCompleted();
    assertThat(attempts).hasValue(runs);
    assertThat(small.history().version()).isGreaterThan(1_000_000);
  }

  @Test
  void theHistoryAndItsFollowersStepOverTheVersionsThatWereSkipped() {
    BatchRequest batch = usual();
    Follower follower = small.history().follower("f");
    follower.startAfter(1);
    CompletableFuture<Boolean> rival =
        nodes.onceAt(
            Step.PREPARE,
            () -> {
              Rival.WRITES_ANOTHER.action.accept(small);
              return true;
            });

    BatchExecutionResult result = large.executeBatchRequest(batch);

    assertThat(rival).isCompleted();
    List<String> seen = new ArrayList<>();
    follower.poll(
        Duration.ZERO,
        (commit, tx) -> seen.add(commit.version() + ":" + commit.changes(MEMBER).count()));
    assertThat(seen).containsExactly("2:1", result.version() + ":3");
    assertThat(small.history().at(result.version() - 1).query(Query.of(MEMBER)).map(Member::id))
        .containsExactly("old", "parent", "same", "x");
    small.apply(small.history().undo(result.batchId()));
    assertThat(small.history().version()).isEqualTo(result.version() + 1);
    assertThat(small.query(Query.of(MEMBER).orderBy(Item.N.ascending())).map(Member::id))
        .containsExactly("old", "parent", "same", "x");
  }

  @Test
  void aStagedBatchThatIsNotLargePassesItAndTheHistoryWaitsForIt() {
    BatchRequest batch = usual();
    CompletableFuture<Long> passed =
        nodes.onceAt(
            Step.PREPARE,
            () -> {
              long version =
                  large
                      .executeBatchRequest(
                          BatchRequest.builder()
                              .writeAll(
                                  GUEST,
                                  List.of(
                                      member("1", null, null),
                                      member("2", null, null),
                                      member("3", null, null)))
                              .build())
                      .version();
              nodes.clock.skip(Duration.ofHours(25));
              await().during(Duration.ofMillis(1200)).until(() -> oldestVersion() == 0);
              return version;
            });

    long version = large.executeBatchRequest(batch).version();

    assertThat(passed).isCompletedWithValue(2L);
    assertThat(version).isGreaterThan(1_000_000);
    await().until(() -> oldestVersion() == 2);
  }

  @Test
  void aWriterThatOnlyWaitsForTheLockIsNoCollisionHoweverLongTheLastCheckTakes()
      throws InterruptedException {
    BatchRequest batch = usual();
    AtomicBoolean isOver = new AtomicBoolean();
    CompletableFuture<Thread> writer =
        nodes.onceAt(
            Step.COMMIT,
            () -> {
              small.apply(
                  BatchRequest.builder()
                      .writeAll(
                          GUEST,
                          IntStream.range(0, 19_000)
                              .mapToObj(i -> member("g" + i, null, null))
                              .toList())
                      .build());
              Thread thread =
                  new Thread(
                      () -> {
                        while (!isOver.get()) {
                          small.write(GUEST, member("x", null, UUID.randomUUID().toString()));
                        }
                      });
              thread.start();
              return thread;
            });

    long version = large.executeBatchRequest(batch).version();

    isOver.set(true);
    writer.join().join();
    assertThat(version).isGreaterThan(1_000_000);
  }

  @Test
  void itWaitsForAUniqueKeyThatItDeclaresAndThenNeedsNoLock() {
    small.apply(
        BatchRequest.builder()
            .writeAll(
                GUEST,
                IntStream.range(0, 3000).mapToObj(i -> member("g" + i, null, i + "@")).toList())
            .build());
    CompletableFuture<Boolean> wasReady =
        nodes.onceAt(Step.WRITE, () -> Contract.storeOf(small).admin().indexes().get(0).ready());

    long version =
        large
            .executeBatchRequest(
                BatchRequest.builder()
                    .writeAll(
                        GUEST.unique(EMAIL),
                        IntStream.range(0, DraftingNodes.LARGE)
                            .mapToObj(i -> new Member("g" + i, null, i + "@", 1, null))
                            .toList())
                    .build())
            .version();

    assertThat(wasReady).isCompletedWithValue(true);
    assertThat(version).isGreaterThan(1_000_000);
  }

  @Test
  void readersThatAreBusyCostItNeitherItsWorkNorATry() {
    BatchRequest batch = usual();
    AtomicBoolean builtAgain = new AtomicBoolean();
    nodes.onceAt(
        Step.PREPARE,
        draft -> {
          nodes.refuseThisThreadsReads(6);
          nodes.onceAt(Step.WRITE, again -> builtAgain.set(true));
        });

    assertThat(large.executeBatchRequest(batch).version()).isGreaterThan(1_000_000);

    assertThat(nodes.cancel(Step.WRITE)).isTrue();
    assertThat(builtAgain).isFalse();
  }

  @Test
  void aDiscardWhileItIsBeingBuiltLeavesNothingOfIt() {
    BatchRequest batch = usual().toBuilder().id("large").build();
    CompletableFuture<BatchStatus> discard =
        nodes.onceAt(Step.COMMIT, () -> small.staged("large").discard());

    assertThatThrownBy(() -> large.apply(batch)).isInstanceOf(BatchStateException.class);

    assertThat(discard.join().state()).isEqualTo(BatchState.DISCARDED);
    await().until(() -> nodes.storage.drafts().orElseThrow().tryToOpen(store, draft -> {}));
    assertThat(small.query(Query.of(MEMBER)).map(Member::id))
        .containsExactly("old", "parent", "same");
  }

  @ParameterizedTest
  @EnumSource
  void afterAFailureAtAnyStepItIsAppliedOnce(Step step) {
    BatchRequest batch = usual();
    AtomicBoolean failed = new AtomicBoolean();
    nodes.onceAt(
        step,
        draft -> {
          failed.set(true);
          if (step == Step.WRITE || step == Step.PREPARE) {
            draft.clear(); // as when it has got half way
          }
          throw Storage.unavailable(new IOException("On purpose."));
        });

    BatchExecutionResult result = large.executeBatchRequest(batch);

    await().untilTrue(failed); // the client may see the outcome before the last step is passed
    assertThat(result.results()).hasSize(DraftingNodes.LARGE);
    assertThat(small.query(Query.of(MEMBER)).map(Member::id))
        .containsExactly("a", "b", "parent", "same");
    assertThat(small.history().after(1).map(Commit::version)).containsExactly(result.version());
  }

  /** The oracle is a store in memory, which takes one batch after another under its lock. */
  @Test
  @Timeout(value = 20, unit = TimeUnit.MINUTES) // for the long run
  void randomRacesEndAsSomeSerialOrderWould() {
    Random random = new Random(Long.getLong("stagebatch.seed", 1));
    Set<Boolean> builtWithoutTheLock = new HashSet<>();
    try (Engine memory =
        Engine.start(new MemoryStorage(), EngineSettings.DEFAULT, StoreListener.NONE)) {
      MyClient oracle = DraftingNodes.client(memory, "oracle", RequestSizeLimit.DEFAULT);
      for (int round = 0; round < (Contract.LONG ? 1500 : 60); round++) {
        List<BatchRequest> batches =
            List.of(
                random(random, DraftingNodes.LARGE, round, 0),
                random(random, 1, round, 1),
                random(random, 2, round, 2));
        long before = small.history().version();
        List<Answer> answers =
            race(batches, List.of(Step.WRITE, Step.PREPARE, Step.COMMIT).get(random.nextInt(3)));

        replay(answers, oracle);

        assertHoldsTheSame(oracle);
        if (answers.get(0).version > 0) {
          builtWithoutTheLock.add(answers.get(0).version > before + 3);
        }
      }
    }
    assertThat(builtWithoutTheLock).containsExactlyInAnyOrder(true, false);
  }

  /** Version 0 is a refusal. */
  private record Answer(BatchRequest batch, long version, String text) {
    static Answer of(BatchRequest batch, Function<BatchRequest, BatchExecutionResult> store) {
      try {
        BatchExecutionResult result = store.apply(batch);
        return new Answer(
            batch,
            result.version(),
            result.results().map(OperationResult::effect).toList().toString());
      } catch (BatchRejectedException e) {
        return new Answer(
            batch,
            0,
            e.violations().stream()
                .map(each -> each.index() + " " + each.kind())
                .toList()
                .toString());
      } catch (ConditionFailedException e) {
        return new Answer(batch, 0, "condition " + e.index());
      }
    }
  }

  private List<Answer> race(List<BatchRequest> batches, Step step) {
    Supplier<List<Answer>> others =
        () ->
            batches.stream()
                .skip(1)
                .map(batch -> Answer.of(batch, small::executeBatchRequest))
                .toList();
    CompletableFuture<List<Answer>> rivals = nodes.onceAt(step, others);
    Answer own = Answer.of(batches.get(0), large::executeBatchRequest);
    // A rejected batch skips steps.
    return Stream.concat(
            Stream.of(own), (nodes.cancel(step) ? others.get() : rivals.join()).stream())
        .toList();
  }

  /**
   * What was applied must give the same results in the order of its versions, and a refusal must
   * fit a state on the way.
   */
  private static void replay(List<Answer> answers, MyClient oracle) {
    List<Answer> refusals =
        new ArrayList<>(answers.stream().filter(answer -> answer.version == 0).toList());
    Predicate<Answer> fitsNow =
        refusal -> Answer.of(refusal.batch, oracle::dryRun).text.equals(refusal.text);
    refusals.removeIf(fitsNow);
    for (Answer applied :
        answers.stream()
            .filter(answer -> answer.version > 0)
            .sorted(Comparator.comparing(Answer::version))
            .toList()) {
      assertThat(Answer.of(applied.batch, oracle::executeBatchRequest).text)
          .isEqualTo(applied.text);
      refusals.removeIf(fitsNow);
    }
    assertThat(refusals).isEmpty();
  }

  private void assertHoldsTheSame(MyClient oracle) {
    Query<Member> all = Query.of(MEMBER);
    for (Query<Member> query :
        List.of(
            all,
            all.referencingAny(MEMBER, List.of("m0", "m1", "m2")),
            all.orderBy(EMAIL.ascending()),
            all.where(TAGS.is("t1")),
            all.where(Item.N.atLeast(1L)))) {
      assertThat(small.query(query)).containsExactlyElementsOf(oracle.query(query).toList());
      assertThat(small.count(query)).isEqualTo(oracle.count(query));
    }
  }

  /** Its receipt makes it change something, so that its version shows its place. */
  private static BatchRequest random(Random random, int operations, int round, int sender) {
    BatchRequest.Builder batch =
        BatchRequest.builder()
            .write(GUEST, new Member("receipt" + sender, null, null, round, null));
    for (int i = 0; i < operations; i++) {
      String id = "m" + random.nextInt(14);
      switch (random.nextInt(12)) {
        case 0, 1, 2 -> batch.delete(MEMBER, id);
        case 3 -> batch.increment(MEMBER, id, Item.N, 1L);
        default ->
            batch.write(
                MEMBER,
                new Member(
                    id,
                    random.nextInt(4) == 0 ? "m" + random.nextInt(3) : null,
                    random.nextInt(3) == 0 ? random.nextInt(12) + "@" : null,
                    random.nextInt(2),
                    List.of("t" + random.nextInt(3))));
      }
    }
    return batch.build();
  }

  private long oldestVersion() {
    return nodes.storage.read(
        snapshot -> new RowReader(snapshot, store, Thresholds.DEFAULT).counters().oldestVersion());
  }

  /** Writes version 1, and returns the large batch that {@link Rival} describes. */
  private BatchRequest usual() {
    small.apply(
        BatchRequest.builder()
            .writeAll(
                MEMBER,
                Stream.of("parent", "old", "same").map(id -> member(id, null, null)).toList())
            .build());
    return BatchRequest.builder()
        .write(MEMBER, member("a", "parent", "a@"))
        .write(MEMBER, new Member("b", "a", "b@", 0, List.of("new")))
        .write(MEMBER, member("same", null, null))
        .delete(MEMBER, "old")
        .delete(MEMBER, "absent")
        .build();
  }

  private static Member member(String id, String parent, String email) {
    return new Member(id, parent, email, 0, null);
  }
}
