package dev.stagebatch.contract.model;

import static dev.stagebatch.contract.support.Item.ITEM;
import static dev.stagebatch.contract.support.Item.item;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stagebatch.BatchExecutionResult;
import dev.stagebatch.BatchRejectedException;
import dev.stagebatch.BatchRequest;
import dev.stagebatch.Operation;
import dev.stagebatch.Query;
import dev.stagebatch.Reads;
import dev.stagebatch.Versioned;
import dev.stagebatch.Violation;
import dev.stagebatch.contract.model.BatchModel.Answer;
import dev.stagebatch.contract.model.BatchModel.Step;
import dev.stagebatch.contract.support.Item;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Makes batches over so few ids that references, cycles and repeats are common, and runs them. */
public final class RandomBatches {
  public static final List<String> IDS = List.of("a", "b", "c", "d", "é", "😀");

  private final Random random;

  public RandomBatches(long seed) {
    random = new Random(seed);
  }

  public List<Step> next(BatchModel state) {
    return Stream.generate(() -> step(state)).limit(random.nextInt(9)).toList();
  }

  /** Interleaves the resources anew, and keeps the order of the steps on each. */
  public List<Step> shuffled(List<Step> steps) {
    Map<String, Deque<Step>> byId =
        steps.stream()
            .collect(
                Collectors.groupingBy(
                    step -> step.item().id(), Collectors.toCollection(ArrayDeque::new)));
    List<Step> order = new ArrayList<>(steps);
    Collections.shuffle(order, random);
    return order.stream().map(step -> byId.get(step.item().id()).remove()).toList();
  }

  public static Answer answer(
      Function<BatchRequest, BatchExecutionResult> store, List<Step> steps) {
    BatchRequest.Builder batch = BatchRequest.builder();
    steps.forEach(step -> add(batch, step));
    try {
      return new Answer(store.apply(batch.build()).results().toList(), Set.of());
    } catch (BatchRejectedException e) {
      assertThat(e.violations())
          .hasSize((int) e.violationCount())
          .isSortedAccordingTo(Comparator.comparing(Violation::index))
          .allMatch(each -> each.key().id().equals(steps.get((int) each.index()).item().id()));
      return new Answer(
          List.of(),
          e.violations().stream()
              .map(each -> Answer.violation(each.index(), each.kind(), each.related()))
              .collect(Collectors.toCollection(TreeSet::new)));
    }
  }

  /**
   * Sends batches at the same time, each with a write of its own that reveals its version. In that
   * order, the model must give the same answers. A rejection must fit one of the states on the way.
   */
  public BatchModel race(
      BatchModel start, int count, Function<List<List<Step>>, List<Answer>> sendAll) {
    List<List<Step>> batches = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      Step receipt =
          new Step(Operation.Kind.WRITE, item("receipt" + i, start.version()), Optional.empty());
      batches.add(Stream.concat(Stream.of(receipt), next(start).stream()).toList());
    }
    List<Answer> answers = sendAll.apply(batches);
    List<BatchModel> states = new ArrayList<>(List.of(start));
    IntStream.range(0, count)
        .filter(i -> answers.get(i).violations().isEmpty())
        .boxed()
        .sorted(Comparator.comparing(i -> answers.get(i).results().get(0).version()))
        .forEachOrdered(
            i -> {
              BatchModel.Prediction prediction =
                  states.get(states.size() - 1).apply(batches.get(i));
              assertThat(answers.get(i)).as("%s", batches.get(i)).isEqualTo(prediction.answer());
              states.add(prediction.next());
            });
    for (int i = 0; i < count; i++) {
      List<Step> steps = batches.get(i);
      assertThat(states.stream().map(state -> state.apply(steps).answer()))
          .as("%s", steps)
          .contains(answers.get(i));
    }
    return states.get(states.size() - 1);
  }

  public static void assertHolds(Reads store, BatchModel model) {
    assertThat(store.query(Query.of(ITEM)))
        .containsExactlyInAnyOrderElementsOf(
            model.items().values().stream().map(Versioned::value).toList());
    String target = IDS.get((int) (model.version() % IDS.size()));
    assertThat(store.findVersioned(ITEM, target))
        .isEqualTo(Optional.ofNullable(model.items().get(target)));
    assertThat(store.query(Query.of(ITEM).referencing(ITEM, target)))
        .containsExactlyInAnyOrderElementsOf(
            model.items().values().stream()
                .map(Versioned::value)
                .filter(each -> each.refs().contains(target))
                .toList());
  }

  private Step step(BatchModel state) {
    String[] refs =
        Stream.generate(this::id).limit(Math.max(0, random.nextInt(5) - 2)).toArray(String[]::new);
    Item item = item(id(), random.nextInt(2), refs);
    Optional<Long> version =
        Optional.of(
            random.nextInt(8) == 0
                ? random.nextLong(state.version() + 2)
                : BatchModel.versionOf(state.items(), item.id()));
    return switch (random.nextInt(14)) {
      case 0 -> new Step(Operation.Kind.CREATE, item, Optional.empty());
      case 1, 2 -> new Step(Operation.Kind.UPDATE, item, version);
      case 3 -> new Step(Operation.Kind.CHECK, item, version);
      case 4 -> new Step(Operation.Kind.DELETE, item, version);
      case 5, 6 -> new Step(Operation.Kind.DELETE, item, Optional.empty());
      default -> new Step(Operation.Kind.WRITE, item, Optional.empty());
    };
  }

  private String id() {
    return IDS.get(random.nextInt(IDS.size()));
  }

  private static BatchRequest.Builder add(BatchRequest.Builder batch, Step step) {
    String id = step.item().id();
    return switch (step.kind()) {
      case WRITE -> batch.write(ITEM, step.item());
      case CREATE -> batch.create(ITEM, step.item());
      case UPDATE -> batch.update(ITEM, step.item(), step.expected().orElseThrow());
      case CHECK -> batch.check(ITEM, id, step.expected().orElseThrow());
      case DELETE ->
          step.expected().isPresent()
              ? batch.delete(ITEM, id, step.expected().get())
              : batch.delete(ITEM, id);
    };
  }
}
