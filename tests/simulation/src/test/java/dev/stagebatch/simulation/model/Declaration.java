package dev.stagebatch.simulation.model;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;

/** The indexes and unique keys that a simulated client may declare. */
@SuppressWarnings("ImmutableEnumChecker") // the list is never changed
public enum Declaration {
  UNIQUE_EMAIL("user", true, FieldSpec.EMAIL),
  UNIQUE_GROUP_AND_AMOUNT("user", true, FieldSpec.GROUP, FieldSpec.AMOUNT),
  UNIQUE_TEAM_EMAIL("team", true, FieldSpec.EMAIL),
  BY_GROUP("user", false, FieldSpec.GROUP),
  BY_AMOUNT("user", false, FieldSpec.AMOUNT),
  BY_TAGS("user", false, FieldSpec.TAGS),
  BY_GROUP_AND_EMAIL("user", false, FieldSpec.GROUP, FieldSpec.EMAIL),
  TEAM_BY_AMOUNT("team", false, FieldSpec.AMOUNT),
  UNIQUE_RENAMED_LABEL_AND_SCORE(
      "user", true, FieldSpec.RENAMED_LABEL, FieldSpec.RENAMED_SCORE_OR_1),
  UNIQUE_TEAM_GROUP_AND_MOVED_AMOUNT("team", true, FieldSpec.GROUP_OR_RED, FieldSpec.MOVED_AMOUNT),
  BY_GROUP_OR_RED("user", false, FieldSpec.GROUP_OR_RED),
  BY_LABEL("user", false, FieldSpec.LABEL),
  BY_MOVED_LABEL("user", false, FieldSpec.MOVED_LABEL_OR_BLUE),
  BY_RENAMED_SCORE("user", false, FieldSpec.RENAMED_SCORE_OR_1);

  public final String type;
  public final boolean isUnique;
  public final List<FieldSpec> fields;

  Declaration(String type, boolean isUnique, FieldSpec... fields) {
    this.type = type;
    this.isUnique = isUnique;
    this.fields = List.of(fields);
  }

  /** Returns the name under which a store lists it. */
  public String indexName() {
    return fields.stream()
        .map(FieldSpec::toString)
        .collect(Collectors.joining(",", type + "(", ")"));
  }

  public boolean isOfAChangedClass() {
    return fields.stream().anyMatch(field -> field.hasFallbacks() || field.equals(FieldSpec.LABEL));
  }

  /** Returns what the resource must not share with another, or null if it is exempt or absent. */
  List<?> valueOf(Stored stored) {
    return stored == null ? null : valueOf(stored.item(), field -> field);
  }

  List<?> valueOf(Item item, UnaryOperator<FieldSpec> change) {
    List<?> value = fields.stream().map(change).map(field -> field.singleValueIn(item)).toList();
    return value.contains(null) ? null : value;
  }

  /** Returns the ids of each set of resources that share a value. */
  public Set<List<String>> duplicatesIn(State state) {
    Map<List<?>, List<String>> holders = new HashMap<>();
    for (Stored stored : state.ofType(type).values()) {
      if (valueOf(stored) != null) {
        holders
            .computeIfAbsent(valueOf(stored), value -> new ArrayList<>())
            .add(stored.item().id());
      }
    }
    return holders.values().stream().filter(ids -> ids.size() > 1).collect(Collectors.toSet());
  }
}
