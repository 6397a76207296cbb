package dev.stagebatch.contract.queries;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.MyClient;
import dev.stagebatch.contract.queries.QueryModel.Doc;
import dev.stagebatch.contract.support.Contract;
import dev.stagebatch.internal.client.StoreClient;
import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.common.Threshold;
import dev.stagebatch.internal.common.Thresholds;
import dev.stagebatch.internal.protocol.RequestSizeLimit;
import dev.stagebatch.internal.protocol.Store;
import dev.stagebatch.internal.query.IndexStatus;
import dev.stagebatch.store.commit.StoreListener;
import dev.stagebatch.store.commit.WakeUpSignal;
import dev.stagebatch.store.commit.WriteTransactionRunner;
import dev.stagebatch.store.engine.Engine;
import dev.stagebatch.store.index.IndexBuildStep;
import dev.stagebatch.store.settings.EngineSettings;
import dev.stagebatch.store.storage.HugeValuePermits;
import dev.stagebatch.store.storage.MemoryStorage;
import dev.stagebatch.store.storage.Storage;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** The model test where size matters: pages cut short, sorts on disk, and an index half built. */
class LargeQueryModelTest {
  private static final int QUESTIONS = Contract.LONG ? 100 : 8;

  private final Storage storage = new MemoryStorage();
  private final Engine engine =
      Engine.start(
          storage,
          EngineSettings.DEFAULT.with(Threshold.SORT_MEMORY_BYTES, Limits.MIB),
          StoreListener.NONE);
  private final Store store = engine.store("default", Duration.ofMinutes(1));
  private final MyClient client =
      new StoreClient(
          store,
          new RequestSizeLimit(Integer.MAX_VALUE, Integer.MAX_VALUE),
          Duration.ofMinutes(1),
          () -> {});

  @AfterEach
  void stop() {
    engine.close();
  }

  @Test
  void moreResourcesThanOnePageExamines() {
    QueryModel model =
        new QueryModel(
            1,
            Contract.LONG ? 25_000 : Thresholds.DEFAULT.get(Threshold.PAGE_EXAMINED_ROWS) + 2000,
            0.001);
    client.apply(model.fill(model.plain));
    model.check(client, model.plain, model.docs, QUESTIONS);

    long version = client.executeBatchRequest(model.change(model.indexed, 1, model.docs)).version();
    Contract.awaitIndexes(client);
    Map<String, Doc> then = Map.copyOf(model.docs);
    model.check(client, model.indexed, then, 2 * QUESTIONS);

    client.apply(model.change(model.plain, 3000, model.docs));
    model.check(client.history().at(version), model.indexed, then, QUESTIONS);
  }

  @Test
  void whileIndexesAreBeingBuilt() {
    engine.drain(); // no background work, so that each step is taken here
    QueryModel model = new QueryModel(2, 2200, 0.01);
    client.apply(model.fill(model.plain));
    Map<Long, Map<String, Doc>> past = new HashMap<>();

    do {
      past.put(
          client.executeBatchRequest(model.change(model.indexed, 100, model.docs)).version(),
          Map.copyOf(model.docs));
      model.check(client, model.indexed, model.docs, QUESTIONS / 4);
      takeOneStep();
    } while (!store.admin().indexes().stream().allMatch(IndexStatus::ready));

    assertThat(past).hasSizeGreaterThan(2 * store.admin().indexes().size());
    model.check(client, model.indexed, model.docs, 2 * QUESTIONS);
    past.forEach(
        (version, docs) ->
            model.check(client.history().at(version), model.indexed, docs, QUESTIONS / 4));
  }

  private void takeOneStep() {
    new WriteTransactionRunner(
            "default",
            storage,
            EngineSettings.DEFAULT,
            StoreListener.NONE,
            new WakeUpSignal(),
            new HugeValuePermits(Thresholds.DEFAULT))
        .run(
            Deadline.after(Duration.ofMinutes(1)),
            transaction -> {
              IndexBuildStep.step(transaction.catalog(), "doc", false);
              return true;
            });
  }
}
