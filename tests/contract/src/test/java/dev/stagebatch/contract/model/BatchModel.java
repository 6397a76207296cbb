package dev.stagebatch.contract.model;

import static dev.stagebatch.Effect.CREATED;
import static dev.stagebatch.Effect.DELETED;
import static dev.stagebatch.Effect.UNCHANGED;
import static dev.stagebatch.Effect.UPDATED;
import static dev.stagebatch.Violation.Kind.ALREADY_EXISTS;
import static dev.stagebatch.Violation.Kind.MISSING_REFERENCE;
import static dev.stagebatch.Violation.Kind.STILL_REFERENCED;
import static dev.stagebatch.Violation.Kind.VERSION_MISMATCH;
import static dev.stagebatch.contract.support.Item.ITEM;

import dev.stagebatch.Effect;
import dev.stagebatch.Operation;
import dev.stagebatch.OperationResult;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.Versioned;
import dev.stagebatch.Violation;
import dev.stagebatch.contract.support.Item;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;

/** The commit rules, written as naively as possible. Applying a batch makes a new model. */
public record BatchModel(long version, Map<String, Versioned<Item>> items) {
  public static final BatchModel EMPTY = new BatchModel(0, Map.of());

  /** One operation. A delete or a check uses only the item's id. */
  public record Step(Operation.Kind kind, Item item, Optional<Long> expected) {
    public boolean writes() {
      return kind != Operation.Kind.DELETE && kind != Operation.Kind.CHECK;
    }
  }

  /** Either there are violations, or there is one result for each step. */
  public record Answer(List<OperationResult> results, Set<String> violations) {
    public static String violation(long index, Violation.Kind kind, Optional<ResourceKey> related) {
      // Which referrer a refused delete names is the store's choice.
      return index
          + " "
          + kind
          + (kind == MISSING_REFERENCE ? " " + related.orElseThrow().id() : "");
    }
  }

  public record Prediction(Answer answer, BatchModel next) {}

  public Prediction apply(List<Step> steps) {
    Map<String, Versioned<Item>> after = new TreeMap<>(items);
    Map<String, Integer> lastWrite = new HashMap<>();
    Map<String, Integer> removal = new HashMap<>();
    List<OperationResult> results = new ArrayList<>();
    Set<String> violations = new TreeSet<>();
    for (int i = 0; i < steps.size(); i++) {
      Step step = steps.get(i);
      String id = step.item.id();
      Versioned<Item> old = after.get(id);
      if (step.expected.isPresent() && step.expected.get() != versionOf(items, id)) {
        violations.add(Answer.violation(i, VERSION_MISMATCH, Optional.empty()));
      } else if (step.kind == Operation.Kind.CREATE && old != null) {
        violations.add(Answer.violation(i, ALREADY_EXISTS, Optional.empty()));
      }
      Effect effect = UNCHANGED;
      if (step.writes()) {
        lastWrite.put(id, i);
        if (old == null || !old.value().equals(step.item)) {
          effect = old == null ? CREATED : UPDATED;
          after.put(id, new Versioned<>(step.item, version + 1));
        }
      } else if (step.kind == Operation.Kind.DELETE && after.remove(id) != null) {
        effect = DELETED;
        removal.put(id, i);
      }
      results.add(new OperationResult(ITEM.key(id), effect, versionOf(after, id)));
    }
    after.forEach(
        (id, stored) ->
            stored.value().refs().stream()
                .filter(target -> !after.containsKey(target))
                .forEach(
                    target ->
                        violations.add(
                            lastWrite.containsKey(id)
                                ? Answer.violation(
                                    lastWrite.get(id),
                                    MISSING_REFERENCE,
                                    Optional.of(ITEM.key(target)))
                                : Answer.violation(
                                    removal.get(target), STILL_REFERENCED, Optional.empty()))));
    if (!violations.isEmpty()) {
      return new Prediction(new Answer(List.of(), violations), this);
    }
    boolean changed = results.stream().anyMatch(result -> result.effect() != UNCHANGED);
    return new Prediction(
        new Answer(results, violations), new BatchModel(changed ? version + 1 : version, after));
  }

  public static long versionOf(Map<String, Versioned<Item>> items, String id) {
    return items.containsKey(id) ? items.get(id).version() : 0;
  }
}
