package dev.stagebatch.contract.batches;

import static dev.stagebatch.contract.support.Item.ITEM;
import static dev.stagebatch.contract.support.Item.item;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.BatchState;
import dev.stagebatch.MyClient;
import dev.stagebatch.ResourceType;
import dev.stagebatch.contract.model.BatchModel;
import dev.stagebatch.contract.model.BatchModel.Answer;
import dev.stagebatch.contract.model.RandomBatches;
import dev.stagebatch.contract.support.Contract;
import dev.stagebatch.contract.support.Deployment.Backend;
import dev.stagebatch.contract.support.Servers;
import dev.stagebatch.contract.support.VerbatimCodec;
import dev.stagebatch.database.DatabaseOpener;
import dev.stagebatch.internal.batch.ApiInternals;
import dev.stagebatch.internal.batch.Batch;
import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.protocol.RequestSizeLimit;
import dev.stagebatch.internal.query.QuerySpec;
import dev.stagebatch.internal.query.ReadGuard;
import dev.stagebatch.internal.query.UntypedFieldEquals;
import dev.stagebatch.store.commit.StoreListener;
import dev.stagebatch.store.engine.Engine;
import dev.stagebatch.store.settings.EngineSettings;
import dev.stagebatch.store.storage.MemoryStorage;
import dev.stagebatch.store.storage.Storage;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.EnumSource;

/**
 * Batches that share a database transaction behave as if each had its own. This goes straight to
 * the engine, because only there can a test make sure that they do share one.
 */
@ParameterizedClass(name = "{0}")
@EnumSource(Backend.class)
class GroupCommitTest {
  private static final int GROUP = 8;
  private static final ResourceType<String> GATE = VerbatimCodec.as("gate", "g");

  @Parameter Backend backend;
  @TempDir Path directory;

  private final List<Integer> groupSizes = new CopyOnWriteArrayList<>();
  private final AtomicReference<Runnable> whileLeading = new AtomicReference<>(() -> {});
  private Engine engine;
  private MyClient client;

  @BeforeEach
  void start() {
    Storage storage =
        backend == Backend.MEMORY
            ? new MemoryStorage()
            : DatabaseOpener.open(Servers.newDatabase(backend, directory), null);
    engine =
        Engine.start(
            storage,
            EngineSettings.DEFAULT,
            new StoreListener() {
              @Override
              public void groupCommitted(int batches) {
                groupSizes.add(batches);
                whileLeading.getAndSet(() -> {}).run();
              }
            });
    client =
        new StoreClient(
            engine.store("s", Duration.ofMinutes(1)),
            RequestSizeLimit.DEFAULT,
            Duration.ofMinutes(1),
            () -> {});
  }

  @AfterEach
  void stop() {
    if (engine != null) {
      engine.close();
    }
  }

  @Test
  void randomBatchesInOneGroupGetTheModelsAnswers() {
    RandomBatches batches = new RandomBatches(backend.name().hashCode());
    BatchModel model = BatchModel.EMPTY;
    for (int round = 0; round < (Contract.LONG ? 1000 : 40); round++) {
      model =
          batches.race(
              model,
              GROUP,
              all ->
                  inOneGroup(
                      all.stream()
                          .<Callable<Answer>>map(
                              steps ->
                                  () -> RandomBatches.answer(client::executeBatchRequest, steps))
                          .toList()));
      RandomBatches.assertHolds(client, model);
    }
  }

  @Test
  void aGuardSeesWhatEarlierBatchesOfItsGroupDid() {
    client.write(ITEM, item("p", 0));
    List<ReadGuard> guards =
        List.of(
            new ReadGuard.OnKey(ITEM.key("a"), 0),
            new ReadGuard.OnQuery(QuerySpec.of("item").withPrefix("a"), 0, 1),
            new ReadGuard.OnQuery(QuerySpec.of("item").withTargets(List.of(ITEM.key("p"))), 0, 1),
            new ReadGuard.OnQuery(
                QuerySpec.of("item").and(new UntypedFieldEquals("n", "7")), 0, 1));
    List<Callable<BatchState>> commits = new ArrayList<>();
    commits.add(commit("write", Contract.batch(item("a", 7, "p")), List.of()));
    guards.forEach(
        guard -> commits.add(commit("stale" + commits.size(), Contract.batch(), List.of(guard))));
    commits.add(commit("undo", Contract.batch().delete(ITEM, "a"), List.of()));
    commits.add(commit("true-again", Contract.batch(), guards));

    assertThat(inOneGroup(commits))
        .map(BatchState::name)
        .containsExactly(
            "COMPLETED", "REJECTED", "REJECTED", "REJECTED", "REJECTED", "COMPLETED", "COMPLETED");
  }

  @Test
  void copiesOfOneRequestInOneGroupAreAppliedOnce() {
    Callable<BatchState> create =
        commit("b", Contract.batch().create(ITEM, item("a", 1)), List.of());

    assertThat(
            inOneGroup(
                List.of(
                    create, commit("undo", Contract.batch().delete(ITEM, "a"), List.of()), create)))
        .containsOnly(BatchState.COMPLETED);
    assertThat(client.find(ITEM, "a")).isEmpty();
  }

  private Callable<BatchState> commit(
      String id, BatchRequest.Builder batch, List<ReadGuard> guards) {
    return () ->
        Contract.storeOf(client)
            .batches()
            .commit(id, new Batch(ApiInternals.get().operations(batch.build()), guards))
            .state();
  }

  /** Queues the calls, in order, behind a batch that changes nothing and has not yet let go. */
  private <T> List<T> inOneGroup(List<Callable<T>> calls) {
    List<FutureTask<T>> tasks = calls.stream().map(FutureTask::new).toList();
    groupSizes.clear();
    whileLeading.set(
        () ->
            tasks.forEach(
                task -> {
                  Thread caller = new Thread(task);
                  caller.start();
                  Deadline giveUp = Deadline.after(Duration.ofSeconds(30));
                  while (caller.isAlive()
                      && !String.valueOf(LockSupport.getBlocker(caller)).contains("CommitQueue")) {
                    assertThat(giveUp.hasPassed()).as("the caller never queued").isFalse();
                    LockSupport.parkNanos(100_000);
                  }
                }));
    client.delete(GATE, "g");
    List<T> results =
        tasks.stream()
            .map(task -> assertThat(task).succeedsWithin(Duration.ofMinutes(1)).actual())
            .toList();
    assertThat(groupSizes).containsExactly(1, calls.size());
    return results;
  }
}
