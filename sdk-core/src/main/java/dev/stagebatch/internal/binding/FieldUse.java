package dev.stagebatch.internal.binding;

import dev.stagebatch.internal.field.ComparisonOperator;

/** What a field is bound for, as far as that decides which warnings apply. */
public enum FieldUse {
  /** A plain index, {@code isMissing} or {@code startsWith}. */
  LOOKUP,
  EQUALITY,
  /** {@code where(name, value)}, which refuses no name. */
  MEMBER,
  /** {@code atLeast} or {@code lessThan}, which part the values just before the constant. */
  RANGE_BEFORE,
  /** {@code atMost} or {@code greaterThan}, which part them just after it. */
  RANGE_AFTER,
  ORDER,
  UNIQUE_KEY,
  INCREMENT;

  public static FieldUse of(ComparisonOperator operator) {
    return switch (operator) {
      case IS, IN -> EQUALITY;
      case AT_LEAST, LESS_THAN -> RANGE_BEFORE;
      case AT_MOST, GREATER_THAN -> RANGE_AFTER;
      case STARTS_WITH, IS_MISSING -> LOOKUP;
    };
  }

  boolean isRange() {
    return this == RANGE_BEFORE || this == RANGE_AFTER;
  }
}
