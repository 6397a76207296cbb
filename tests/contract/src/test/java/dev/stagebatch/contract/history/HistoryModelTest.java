package dev.stagebatch.contract.history;

import static dev.stagebatch.contract.support.Item.ITEM;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.stagebatch.Change;
import dev.stagebatch.Commit;
import dev.stagebatch.Effect;
import dev.stagebatch.Reads;
import dev.stagebatch.Versioned;
import dev.stagebatch.contract.model.BatchModel;
import dev.stagebatch.contract.model.RandomBatches;
import dev.stagebatch.contract.support.Contract;
import dev.stagebatch.contract.support.Item;
import dev.stagebatch.contract.support.OnEveryDeployment;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Random batches, and then every version, the feed and each undo against the model. */
@OnEveryDeployment
class HistoryModelTest extends Contract {
  private static final long SEED = Long.getLong("stagebatch.seed", 1);

  private final List<BatchModel> versions = new ArrayList<>(List.of(BatchModel.EMPTY));
  private final List<String> batchIds = new ArrayList<>();

  private record Diff(
      String id, long version, Effect effect, Optional<Item> before, Optional<Item> after) {
    static Diff of(Change<Item> change) {
      return new Diff(
          change.key().id(), change.version(), change.effect(), change.before(), change.after());
    }
  }

  @Test
  void everyVersionAndEveryCommitIsTheModels() {
    RandomBatches batches = new RandomBatches(SEED + deployment.name().hashCode());
    while (versions.size() <= (LONG ? 500 : 20)) {
      BatchModel last = versions.get(versions.size() - 1);
      List<BatchModel.Step> steps = batches.next(last);
      BatchModel next = last.apply(steps).next();
      if (next.version() > last.version()) {
        batchIds.add("batch-" + next.version());
        RandomBatches.answer(
            request ->
                client.executeBatchRequest(
                    request.toBuilder().id("batch-" + next.version()).build()),
            steps);
        versions.add(next);
      }
    }

    versions.forEach(this::assertVersion);
    assertFeed();
    RandomBatches.IDS.forEach(this::assertTrail);
    for (int version = versions.size() - 1; version > 0; version--) {
      assertUndo(version);
    }
  }

  private void assertVersion(BatchModel model) {
    Reads then = other.history().at(model.version());
    RandomBatches.assertHolds(then, model);
    assertThat(then.findAll(ITEM, RandomBatches.IDS).values())
        .containsExactlyElementsOf(values(model));
    assertThat(then.query(ALL.after("a").where("n", 1).limit(2)))
        .containsExactlyElementsOf(
            values(model).stream()
                .filter(each -> !each.id().equals("a") && each.n() == 1)
                .limit(2)
                .toList());
    for (String target : RandomBatches.IDS) {
      assertThat(then.query(ALL.referencing(ITEM, target).limit(2)))
          .containsExactlyElementsOf(
              values(model).stream()
                  .filter(each -> each.refs().contains(target))
                  .limit(2)
                  .toList());
    }
  }

  private void assertFeed() {
    List<Commit> commits = other.history().after(0).toList();
    assertThat(commits).extracting(Commit::batchId).isEqualTo(batchIds);
    for (Commit commit : commits) {
      List<Diff> expected = diffs((int) commit.version());
      assertThat(commit.changes(ITEM).map(Diff::of)).containsExactlyElementsOf(expected);
      assertThat(commit.keys())
          .containsExactlyElementsOf(expected.stream().map(diff -> ITEM.key(diff.id)).toList());
    }
    assertThat(
            commits.stream().flatMap(commit -> commit.changes(ITEM)).map(Change::effect).distinct())
        .hasSize(3);
  }

  private void assertTrail(String id) {
    assertThat(other.history().of(ITEM, id).map(Diff::of))
        .containsExactlyElementsOf(
            IntStream.iterate(versions.size() - 1, version -> version > 0, version -> version - 1)
                .boxed()
                .flatMap(version -> diffs(version).stream())
                .filter(diff -> diff.id.equals(id))
                .toList());
  }

  private void assertUndo(int version) {
    assertThat(other.history().undo(batchIds.get(version - 1)).operations())
        .extracting(operation -> operation.key().id(), operation -> operation.json().isPresent())
        .containsExactlyElementsOf(
            diffs(version).stream().map(diff -> tuple(diff.id, diff.before.isPresent())).toList());
    if (version == versions.size() - 1) {
      client.apply(client.history().undo(batchIds.get(version - 1)));
      assertThat(stored()).containsExactlyElementsOf(values(versions.get(version - 1)));
    }
  }

  private List<Diff> diffs(int version) {
    BatchModel before = versions.get(version - 1);
    BatchModel after = versions.get(version);
    return RandomBatches.IDS.stream()
        .filter(
            id ->
                BatchModel.versionOf(before.items(), id) != BatchModel.versionOf(after.items(), id))
        .map(
            id -> {
              Effect effect =
                  value(before, id).isEmpty()
                      ? Effect.CREATED
                      : value(after, id).isEmpty() ? Effect.DELETED : Effect.UPDATED;
              return new Diff(id, version, effect, value(before, id), value(after, id));
            })
        .toList();
  }

  private static Optional<Item> value(BatchModel model, String id) {
    return Optional.ofNullable(model.items().get(id)).map(Versioned::value);
  }

  private static List<Item> values(BatchModel model) {
    return RandomBatches.IDS.stream().flatMap(id -> value(model, id).stream()).toList();
  }
}
