package dev.stagebatch.contract.queries;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.Query;
import dev.stagebatch.contract.queries.QueryModel.Doc;
import dev.stagebatch.contract.queries.QueryModel.Question;
import dev.stagebatch.contract.support.Contract;
import dev.stagebatch.contract.support.Deployment;
import dev.stagebatch.contract.support.Item;
import dev.stagebatch.contract.support.OnEveryStorage;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CancellationException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Random queries against {@link QueryModel}, in every state in which a query can find a store. */
@OnEveryStorage
class QueryModelTest extends Contract {
  private static final int QUESTIONS = LONG ? 1000 : 36;

  @ParameterizedTest
  @ValueSource(doubles = {0, 0.15})
  void withNoIndexWithIndexesAndAtEveryVersion(double arrays) {
    QueryModel model = new QueryModel(deployment.name().hashCode(), 90, arrays);
    Map<Long, Map<String, Doc>> past = new HashMap<>();
    past.put(client.executeBatchRequest(model.fill(model.plain)).version(), Map.copyOf(model.docs));
    model.check(client, model.plain, model.docs, QUESTIONS);

    client.apply(model.change(model.indexed, 1, model.docs));
    awaitIndexes(client);
    for (int round = 0; round < 4; round++) {
      // A writer that knows nothing of the indexes keeps them up all the same.
      past.put(
          other.executeBatchRequest(model.change(model.plain, 25, model.docs)).version(),
          Map.copyOf(model.docs));
      model.check(client, model.indexed, model.docs, QUESTIONS / 2);
    }
    past.forEach(
        (version, docs) ->
            model.check(client.history().at(version), model.indexed, docs, QUESTIONS / 3));
  }

  @Test
  void inABlockWithItsOwnWritesWhileOthersWrite() {
    QueryModel model = new QueryModel(10 + deployment.name().hashCode(), 60, 0.05);
    client.apply(model.fill(model.indexed));

    for (int round = 0; round < QUESTIONS / 15; round++) {
      Map<String, Doc> seen = new HashMap<>(model.docs);
      assertThatThrownBy(
              () ->
                  client.runInTransaction(
                      tx -> {
                        assertThat(tx.count(Query.of(model.indexed))).isEqualTo(seen.size());
                        other.apply(model.change(model.plain, 20, model.docs));
                        for (int step = 0; step < 3; step++) {
                          tx.apply(model.change(model.indexed, 5, seen));
                          model.check(tx, model.indexed, seen, 5);
                        }
                        throw new CancellationException();
                      }))
          .isInstanceOf(CancellationException.class);
    }
  }

  @Test
  void aBlockRunsAgainExactlyWhenWhatItsQueryGaveHasChanged() {
    QueryModel model =
        new QueryModel(
            20 + deployment.name().hashCode(), deployment == Deployment.MEMORY ? 400 : 40, 0.05);
    client.apply(model.fill(model.indexed));

    int conflicts = 0;
    for (int round = 0; round < QUESTIONS; round++) {
      Question question = model.question(model.indexed);
      long limit = round % 2 == 0 ? 3 : Long.MAX_VALUE;
      List<Doc> before = question.answer(model.docs).stream().limit(limit).toList();
      BatchRequest disturbance = model.change(model.plain, 3, model.docs);
      List<Doc> after = question.answer(model.docs).stream().limit(limit).toList();
      Runnable disturb = once(() -> other.apply(disturbance));
      boolean readsAgain = round % 4 < 2;
      List<List<Doc>> attempts = new ArrayList<>();

      client.runInTransaction(
          tx -> {
            attempts.add(tx.query(question.query().limit(limit)).toList());
            disturb.run();
            if (readsAgain) {
              assertThat(tx.query(question.query().limit(limit)).toList())
                  .isEqualTo(attempts.get(attempts.size() - 1));
            }
            tx.write(Item.ITEM, Item.item("result", attempts.size()));
          });

      assertThat(attempts)
          .as("%s", question.query())
          .isEqualTo(before.equals(after) ? List.of(before) : List.of(before, after));
      conflicts += attempts.size() - 1;
    }
    assertThat(conflicts).isBetween(1, QUESTIONS - 5);
  }
}
