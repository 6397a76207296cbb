package dev.stagebatch.contract.batches;

import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.Effect;
import dev.stagebatch.Violation;
import dev.stagebatch.contract.model.BatchModel;
import dev.stagebatch.contract.model.BatchModel.Answer;
import dev.stagebatch.contract.model.BatchModel.Step;
import dev.stagebatch.contract.model.RandomBatches;
import dev.stagebatch.contract.support.Contract;
import dev.stagebatch.contract.support.OnEveryDeployment;
import dev.stagebatch.contract.support.Threads;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;

@OnEveryDeployment
class BatchModelTest extends Contract {
  @Test
  void randomBatchesGetTheModelsAnswerInAnyOrder() {
    RandomBatches batches = new RandomBatches(deployment.name().hashCode());
    Set<Object> met = new HashSet<>();
    BatchModel model = BatchModel.EMPTY;
    for (int i = 0; i < (LONG ? 2000 : 60); i++) {
      List<Step> steps = batches.next(model);
      List<Step> shuffled = batches.shuffled(steps);
      BatchModel.Prediction prediction = model.apply(steps);

      Answer dry = RandomBatches.answer(other::dryRun, shuffled);
      Answer real = RandomBatches.answer(client::executeBatchRequest, steps);

      assertThat(real).as("%s on %s", steps, model).isEqualTo(prediction.answer());
      assertThat(dry).as("%s on %s", shuffled, model).isEqualTo(model.apply(shuffled).answer());
      assertThat(dry.results()).containsExactlyInAnyOrderElementsOf(real.results());
      assertThat(dry.violations()).hasSameSizeAs(real.violations());
      model = prediction.next();
      RandomBatches.assertHolds(other, model);
      real.results().forEach(result -> met.add(result.effect()));
      real.violations()
          .forEach(violation -> met.add(Violation.Kind.valueOf(violation.split(" ", -1)[1])));
    }
    assertThat(met)
        .as("what the batches exercised")
        .hasSize(Effect.values().length + Violation.Kind.values().length);
    assertThat(storeVersion()).isEqualTo(model.version());
  }

  @Test
  void concurrentBatchesGetTheAnswersOfSomeSerialOrder() {
    RandomBatches batches = new RandomBatches(100 + deployment.name().hashCode());
    BatchModel model = BatchModel.EMPTY;
    for (int round = 0; round < (LONG ? 200 : 6); round++) {
      model =
          batches.race(
              model,
              8,
              all ->
                  Threads.map(
                      all.size(),
                      i ->
                          RandomBatches.answer(
                              (i % 2 == 0 ? client : other)::executeBatchRequest, all.get(i))));
      RandomBatches.assertHolds(other, model);
    }
  }
}
