package dev.stagebatch.simulation.model;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/** The indexes and unique keys that a simulated client may declare. */
@SuppressWarnings("ImmutableEnumChecker") // the list is never changed
public enum Declaration {
  UNIQUE_EMAIL("user", true, "email"),
  UNIQUE_GROUP_AND_AMOUNT("user", true, "group", "amount"),
  UNIQUE_TEAM_EMAIL("team", true, "email"),
  BY_GROUP("user", false, "group"),
  BY_AMOUNT("user", false, "amount"),
  BY_TAGS("user", false, "tags"),
  BY_GROUP_AND_EMAIL("user", false, "group", "email"),
  TEAM_BY_AMOUNT("team", false, "amount");

  public final String type;
  public final boolean isUnique;
  public final List<String> fields;

  Declaration(String type, boolean isUnique, String... fields) {
    this.type = type;
    this.isUnique = isUnique;
    this.fields = List.of(fields);
  }

  /** Returns the name under which a store lists it. */
  public String indexName() {
    return type + "(" + String.join(",", fields) + ")";
  }

  /** Returns what the resource must not share with another, or null if it is exempt or absent. */
  List<?> valueOf(Stored stored) {
    List<?> value =
        stored == null
            ? List.of()
            : fields.stream().flatMap(field -> stored.item().valuesOf(field).stream()).toList();
    return value.size() == fields.size() ? value : null;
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
