package dev.stagebatch.database;

import static dev.stagebatch.database.Wire.assertRefused;
import static dev.stagebatch.database.Wire.batch;
import static dev.stagebatch.database.Wire.delete;
import static dev.stagebatch.database.Wire.export;
import static dev.stagebatch.database.Wire.write;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

import dev.stagebatch.BatchState;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.fixtures.ManualClock;
import dev.stagebatch.fixtures.TestPostgres;
import dev.stagebatch.internal.batch.Batch;
import dev.stagebatch.internal.batch.BatchIds;
import dev.stagebatch.internal.batch.Fingerprint;
import dev.stagebatch.internal.batch.Status;
import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.internal.protocol.ProblemCode;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.internal.query.ReadByKeysRequest;
import dev.stagebatch.internal.query.ReadConsistency;
import dev.stagebatch.store.commit.StoreListener;
import dev.stagebatch.store.engine.Engine;
import dev.stagebatch.store.history.TombstoneFinder;
import dev.stagebatch.store.layout.RowReader;
import dev.stagebatch.store.layout.RowWriter;
import dev.stagebatch.store.layout.TaskQueue;
import dev.stagebatch.store.settings.EngineSettings;
import dev.stagebatch.store.storage.EditBuffer;
import dev.stagebatch.store.storage.MemoryStorage;
import dev.stagebatch.store.storage.Storage;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Assertions;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;

/** What the contract suite cannot reach through a client: the passing of days, and rollbacks. */
@ParameterizedClass
@ValueSource(strings = {"memory", "sqlite", "rocksdb", "postgresql"})
class EveryStorageTest {
  private static final Duration PATIENCE = Duration.ofMinutes(1);

  private final ManualClock clock = new ManualClock();
  private final EngineSettings settings =
      EngineSettings.DEFAULT
          .withClock(clock)
          .withMaxOperations(20)
          .with(Threshold.SORT_MEMORY_BYTES, 500);
  private final Supplier<Storage> reopen;
  private Storage storage;
  private Engine engine;
  private Store store;
  @TempDir Path directory;

  EveryStorageTest(String kind) {
    Storage memory = new MemoryStorage();
    String url = kind.equals("postgresql") ? TestPostgres.newDatabase() : null;
    reopen =
        () ->
            kind.equals("memory")
                ? memory
                : DatabaseOpener.open(
                    url != null
                        ? url
                        : (kind.equals("rocksdb") ? "rocksdb:" : "")
                            + directory.resolve("odd ?name#%41.db"),
                    null);
  }

  @BeforeEach
  void start() {
    start(settings);
  }

  @AfterEach
  void stop() {
    engine.close();
  }

  @Test
  void anIdleBatchIsDiscardedWithAReasonAndEachPartRestartsItsClock() {
    store.batches().append("idle", "p1", batch(write("a")));
    store.batches().append("busy", "p1", batch(write("b")));
    clock.skip(Duration.ofHours(23));
    store.batches().append("busy", "p2", batch(write("c")));
    clock.skip(Duration.ofHours(2));

    assertThat(store.batches().status("idle", PATIENCE).flatMap(Status::reason).orElseThrow())
        .contains("idle");
    assertThat(store.batches().status("busy", Duration.ZERO).orElseThrow().state())
        .isEqualTo(BatchState.NEW);
    assertRefused(ProblemCode.BATCH_DISCARDED, () -> store.batches().submit("idle", null));
  }

  @Test
  void partsArePurgedAtOnceAndTheRestAfterTheRetention() {
    for (int i = 0; i < 10; i++) {
      store.batches().append("b", "p" + i, batch(write("r" + i, "r" + (i + 1) % 10)));
    }
    store.batches().submit("b", null);
    Status status = store.batches().status("b", PATIENCE).orElseThrow();
    await()
        .until(
            () ->
                storage.read(
                    snapshot ->
                        TaskQueue.visit(
                            snapshot,
                            TaskQueue.Queue.BATCHES,
                            0,
                            clock.millis(),
                            task -> false,
                            Assertions::fail)));

    assertThat(
            this.<Long>read(
                rows ->
                    IntStream.range(0, 10)
                        .filter(i -> rows.batches().partContent("b", i).isPresent())
                        .count()))
        .isZero();
    assertThat(store.batches().append("b", "p3", batch(write("r3", "r4")))).isEqualTo(status);
    assertThat(store.batches().results("b", 7))
        .extracting(result -> result.key().id())
        .containsExactly("r7", "r8", "r9");

    clock.skip(Duration.ofDays(8));
    await().until(() -> store.batches().status("b", Duration.ZERO).isEmpty());

    assertThat(this.<Optional<?>>read(rows -> rows.batches().partDigest("b", "p3"))).isEmpty();
    assertThat(this.<Optional<?>>read(rows -> rows.batches().resultPage("b", 0))).isEmpty();
    assertThat(export(store).lines()).hasSize(10);
  }

  @Test
  void aForgottenGeneratedIdStaysExpiredEvenIfTheRetentionIsRaised() {
    String id = BatchIds.generate();
    store.batches().commit(id, batch(write("a")));
    clock.skip(Duration.ofDays(8));
    await().until(() -> read(rows -> rows.batches().find(id)).isEmpty());
    stop();
    start(settings.withRetention(Duration.ofDays(30)));

    assertRefused(ProblemCode.ID_EXPIRED, () -> store.batches().commit(id, batch(write("a"))));
    assertRefused(ProblemCode.ID_EXPIRED, () -> store.batches().discard(id));
    assertRefused(ProblemCode.ID_EXPIRED, () -> store.batches().status(id, Duration.ZERO));
    assertRefused(ProblemCode.ID_EXPIRED, () -> store.batches().append(id, "p", batch()));
  }

  @Test
  void anIdFromAClockThatRunsAheadIsKeptUntilItExpires() {
    String early = BatchIds.generate(clock.instant().plus(Duration.ofDays(5)));
    Status first = store.batches().commit(early, batch(write("a")));
    store.batches().commit("own", batch(write("b")));
    clock.skip(Duration.ofDays(8));
    await().until(() -> store.batches().status("own", Duration.ZERO).isEmpty());

    assertThat(store.batches().commit(early, batch(write("a")))).isEqualTo(first);
    assertThat(store.batches().commit(BatchIds.generate(clock.instant()), batch()).state())
        .isEqualTo(BatchState.COMPLETED);
  }

  @Test
  void aForgottenRemovalStillMakesAnOlderReadSuspect() {
    List<ResourceKey> gone = List.of(new ResourceKey("t", "gone"));
    List<ResourceKey> never = List.of(new ResourceKey("t", "never"));
    store.batches().commit("one", batch(write("gone")));
    store.batches().commit("two", batch(delete("gone")));
    clock.skip(Duration.ofHours(23));
    store.batches().commit("three", batch(write("other")));
    assertThat(newer(gone, 1)).isTrue();
    assertThat(newer(never, 1)).isFalse();

    clock.skip(Duration.ofHours(2));
    await().until(() -> !read(rows -> new TombstoneFinder(rows).anySince(0, gone)));

    assertThat(newer(gone, 1)).isTrue();
    assertThat(newer(gone, 2)).isFalse();
  }

  @Test
  void aBatchPastTheOperationLimitIsRefusedWholeOrInParts() {
    Batch fifteen =
        batch(IntStream.range(0, 15).mapToObj(i -> write("r" + i)).toArray(String[]::new));
    Batch thirty =
        batch(IntStream.range(0, 30).mapToObj(i -> write("r" + i)).toArray(String[]::new));
    store.batches().append("b", "p1", fifteen);

    assertRefused(ProblemCode.TOO_LARGE, () -> store.batches().append("b", "p2", fifteen));
    assertRefused(ProblemCode.TOO_LARGE, () -> store.batches().commit("c", thirty));
    assertRefused(ProblemCode.TOO_LARGE, () -> store.batches().dryRun(thirty));
    assertThat(store.batches().submit("b", Fingerprint.EMPTY.plus(fifteen)).fingerprint().count())
        .isEqualTo(15);
  }

  @Test
  void workThatThrowsLeavesNothingBehind() {
    store.batches().commit("one", batch(write("a"), write("b", "a")));
    String before = export(store);

    assertThatThrownBy(
            () ->
                storage.write(
                    "s",
                    Deadline.after(PATIENCE),
                    List.of(),
                    (writer, values) -> {
                      EditBuffer buffer = new EditBuffer(writer, Thresholds.DEFAULT);
                      RowWriter rows = new RowWriter(buffer, "s");
                      rows.all().forEach(row -> rows.remove(row.key()));
                      rows.set(rows.counters().withVersion(99));
                      buffer.flush();
                      rows.batches().addPartContent("b", 0, new byte[1]);
                      buffer.flush();
                      throw new IllegalStateException("late failure");
                    }))
        .hasMessage("late failure");

    assertThat(export(store)).isEqualTo(before);
    assertThat(read(RowReader::counters).version()).isEqualTo(1);
    assertThat(this.<Optional<?>>read(rows -> rows.batches().partContent("b", 0))).isEmpty();
  }

  private void start(EngineSettings with) {
    storage = reopen.get();
    engine = Engine.start(storage, with, StoreListener.NONE);
    store = engine.store("s", PATIENCE);
  }

  private boolean newer(List<ResourceKey> keys, long since) {
    return store
        .reads()
        .read(new ReadByKeysRequest(keys, new ReadConsistency(since, List.of())))
        .newer();
  }

  private <R> R read(Function<RowReader, R> work) {
    return storage.read(snapshot -> work.apply(new RowReader(snapshot, "s", Thresholds.DEFAULT)));
  }
}
