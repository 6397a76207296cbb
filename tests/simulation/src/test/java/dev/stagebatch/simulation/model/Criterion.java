package dev.stagebatch.simulation.model;

import java.util.List;

/** A condition on a value. */
public sealed interface Criterion {
  boolean holdsFor(Item item);

  /** Compares two strings or two longs. The simulated strings have no surrogates. */
  static int compare(Object a, Object b) {
    return a instanceof Long number
        ? number.compareTo((Long) b)
        : ((String) a).compareTo((String) b);
  }

  enum Relation {
    IS,
    IN,
    LESS_THAN,
    AT_LEAST,
    STARTS_WITH,
    IS_MISSING
  }

  record Compare(String field, Relation relation, List<?> constants) implements Criterion {
    @Override
    public boolean holdsFor(Item item) {
      List<?> values = item.valuesOf(field);
      return switch (relation) {
        case IS, IN -> values.stream().anyMatch(constants::contains);
        case LESS_THAN -> values.stream().anyMatch(value -> compare(value, constants.get(0)) < 0);
        case AT_LEAST -> values.stream().anyMatch(value -> compare(value, constants.get(0)) >= 0);
        case STARTS_WITH ->
            values.stream()
                .anyMatch(value -> ((String) value).startsWith((String) constants.get(0)));
        case IS_MISSING -> values.isEmpty();
      };
    }

    @Override
    public String toString() {
      return field + " " + relation + " " + constants.stream().map(Item::shorten).toList();
    }
  }

  record Both(Criterion first, Criterion second) implements Criterion {
    @Override
    public boolean holdsFor(Item item) {
      return first.holdsFor(item) && second.holdsFor(item);
    }
  }

  record Either(Criterion first, Criterion second) implements Criterion {
    @Override
    public boolean holdsFor(Item item) {
      return first.holdsFor(item) || second.holdsFor(item);
    }
  }

  record Not(Criterion negated) implements Criterion {
    @Override
    public boolean holdsFor(Item item) {
      return !negated.holdsFor(item);
    }
  }
}
