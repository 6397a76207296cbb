package dev.stagebatch.internal.binding;

import dev.stagebatch.internal.field.ComparisonOperator;

/** What a field is used for, which decides the warnings that {@link FieldBinder} gives. */
public enum FieldUse {
  /** A non-unique index, {@code isMissing}, {@code startsWith}, a total or a group. */
  LOOKUP,
  SUBSTRING,
  EQUALITY,
  /** An untyped {@code where(name, value)}. An unknown name is never rejected. */
  MEMBER,
  /** {@code atLeast} or {@code lessThan}: the range's boundary lies just before the constant. */
  RANGE_BEFORE,
  /** {@code atMost} or {@code greaterThan}: the range's boundary lies just after the constant. */
  RANGE_AFTER,
  ORDER,
  UNIQUE_KEY,
  INCREMENT,
  SET;

  public static FieldUse of(ComparisonOperator operator) {
    return switch (operator) {
      case IS, IN -> EQUALITY;
      case AT_LEAST, LESS_THAN -> RANGE_BEFORE;
      case AT_MOST, GREATER_THAN -> RANGE_AFTER;
      case CONTAINS -> SUBSTRING;
      case STARTS_WITH, IS_MISSING -> LOOKUP;
    };
  }

  boolean isRange() {
    return this == RANGE_BEFORE || this == RANGE_AFTER;
  }
}
