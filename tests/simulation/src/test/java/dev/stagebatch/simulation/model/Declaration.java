package dev.stagebatch.simulation.model;

import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;

/** The indexes, unique keys and expiries that a client may declare. A type has room for 16. */
@SuppressWarnings("ImmutableEnumChecker") // the lists are never changed
public enum Declaration {
  UNIQUE_EMAIL("user", Role.UNIQUE_KEY, FieldSpec.EMAIL),
  UNIQUE_GROUP_AND_AMOUNT("user", Role.UNIQUE_KEY, FieldSpec.GROUP, FieldSpec.AMOUNT),
  UNIQUE_TEAM_EMAIL("team", Role.UNIQUE_KEY, FieldSpec.EMAIL),
  BY_GROUP("user", Role.INDEX, FieldSpec.GROUP),
  BY_AMOUNT("user", Role.INDEX, FieldSpec.AMOUNT),
  BY_TAGS("user", Role.INDEX, FieldSpec.TAGS),
  BY_GROUP_AND_EMAIL("user", Role.INDEX, FieldSpec.GROUP, FieldSpec.EMAIL),
  TEAM_BY_AMOUNT("team", Role.INDEX, FieldSpec.AMOUNT),
  UNIQUE_RENAMED_LABEL_AND_SCORE(
      "user", Role.UNIQUE_KEY, FieldSpec.RENAMED_LABEL, FieldSpec.RENAMED_SCORE_OR_1),
  UNIQUE_TEAM_GROUP_AND_MOVED_AMOUNT(
      "team", Role.UNIQUE_KEY, FieldSpec.GROUP_OR_RED, FieldSpec.MOVED_AMOUNT),
  BY_GROUP_OR_RED("user", Role.INDEX, FieldSpec.GROUP_OR_RED),
  BY_LABEL("user", Role.INDEX, FieldSpec.LABEL),
  BY_MOVED_LABEL("user", Role.INDEX, FieldSpec.MOVED_LABEL_OR_BLUE),
  BY_RENAMED_SCORE("user", Role.INDEX, FieldSpec.RENAMED_SCORE_OR_1),
  BY_TAGS_AND_AMOUNT("user", Role.INDEX, FieldSpec.TAGS, FieldSpec.AMOUNT),
  BY_GROUP_TAGS_AND_AMOUNT("user", Role.INDEX, FieldSpec.GROUP, FieldSpec.TAGS, FieldSpec.AMOUNT),
  BY_TAGS_AND_SIZES("user", Role.INDEX, FieldSpec.TAGS, FieldSpec.SIZES),
  TEAM_BY_GROUP_AND_SIZES("team", Role.INDEX, FieldSpec.GROUP, FieldSpec.SIZES),
  UNIQUE_AMOUNT_IF_TAGGED_RED(
      "user",
      Role.UNIQUE_KEY,
      new Criterion.Compare(FieldSpec.TAGS, Criterion.Relation.IS, List.of("red")),
      " where tags is \"red\"",
      FieldSpec.AMOUNT),
  UNIQUE_TEAM_GROUP_IF_AMOUNT_IS_LOW(
      "team",
      Role.UNIQUE_KEY,
      new Criterion.Compare(FieldSpec.AMOUNT, Criterion.Relation.LESS_THAN, List.of(1L)),
      " where amount lessThan 1",
      FieldSpec.GROUP),
  EXPIRY("user", Role.EXPIRY, FieldSpec.ENDS_AT),
  TEAM_EXPIRY("team", Role.EXPIRY, FieldSpec.ENDS_AT),
  MOVED_TEAM_EXPIRY("team", Role.EXPIRY, FieldSpec.MOVED_END);

  /** Unique keys and expiries are called rules, since they decide what a store may hold. */
  public enum Role {
    INDEX,
    UNIQUE_KEY,
    EXPIRY
  }

  public final String type;
  public final Role role;
  public final List<FieldSpec> fields;

  /** The condition of a unique key, or null for none. */
  public final Criterion where;

  private final String endOfName;

  Declaration(String type, Role role, FieldSpec... fields) {
    this(type, role, null, role == Role.EXPIRY ? " expires" : "", fields);
  }

  Declaration(String type, Role role, Criterion where, String endOfName, FieldSpec... fields) {
    this.type = type;
    this.role = role;
    this.where = where;
    this.endOfName = endOfName;
    this.fields = List.of(fields);
  }

  public boolean isRule() {
    return role != Role.INDEX;
  }

  /** Tells whether these are two expiries of one type, which a store refuses. */
  public boolean excludes(Declaration other) {
    return this != other && role == Role.EXPIRY && other.role == role && other.type.equals(type);
  }

  public List<String> sortedPaths() {
    return fields.stream().map(FieldSpec::path).sorted().toList();
  }

  /** Returns the name under which a store lists it. */
  public String indexName() {
    return fields.stream()
        .map(FieldSpec::toString)
        .collect(Collectors.joining(",", type + "(", ")" + endOfName));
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
    return value.contains(null) || (where != null && !where.holdsFor(item)) ? null : value;
  }

  /** Returns the keys of the resources that this expiry has the store delete at that time. */
  List<String> expiredIn(State state, long time) {
    return state.ofType(type).entrySet().stream()
        .filter(
            each ->
                fields.get(0).memberIn(each.getValue().item()) instanceof String end
                    && Instant.parse(end).toEpochMilli() <= time)
        .map(Map.Entry::getKey)
        .filter(key -> state.referrersOf(key).stream().allMatch(key::equals))
        .toList();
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
