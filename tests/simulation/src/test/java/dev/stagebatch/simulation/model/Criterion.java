package dev.stagebatch.simulation.model;

import java.util.List;
import java.util.function.UnaryOperator;

/** A condition on a value. */
public sealed interface Criterion {
  boolean holdsFor(Item item);

  /** Returns the same condition on other fields. */
  Criterion withFields(UnaryOperator<FieldSpec> change);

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
    CONTAINS,
    IS_MISSING
  }

  record Compare(FieldSpec field, Relation relation, List<?> constants) implements Criterion {
    @Override
    public boolean holdsFor(Item item) {
      List<?> values = field.valuesIn(item);
      return switch (relation) {
        case IS, IN -> values.stream().anyMatch(constants::contains);
        case LESS_THAN -> values.stream().anyMatch(value -> compare(value, constants.get(0)) < 0);
        case AT_LEAST -> values.stream().anyMatch(value -> compare(value, constants.get(0)) >= 0);
        case STARTS_WITH ->
            values.stream()
                .anyMatch(value -> ((String) value).startsWith((String) constants.get(0)));
        case CONTAINS ->
            values.stream().anyMatch(value -> ((String) value).contains((String) constants.get(0)));
        case IS_MISSING -> values.isEmpty();
      };
    }

    @Override
    public Criterion withFields(UnaryOperator<FieldSpec> change) {
      return new Compare(change.apply(field), relation, constants);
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

    @Override
    public Criterion withFields(UnaryOperator<FieldSpec> change) {
      return new Both(first.withFields(change), second.withFields(change));
    }
  }

  record Either(Criterion first, Criterion second) implements Criterion {
    @Override
    public boolean holdsFor(Item item) {
      return first.holdsFor(item) || second.holdsFor(item);
    }

    @Override
    public Criterion withFields(UnaryOperator<FieldSpec> change) {
      return new Either(first.withFields(change), second.withFields(change));
    }
  }

  record Not(Criterion negated) implements Criterion {
    @Override
    public boolean holdsFor(Item item) {
      return !negated.holdsFor(item);
    }

    @Override
    public Criterion withFields(UnaryOperator<FieldSpec> change) {
      return new Not(negated.withFields(change));
    }
  }
}
