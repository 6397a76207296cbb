package dev.stagebatch.internal.field;

import java.util.Optional;
import java.util.stream.Stream;

/** The test that a {@link FieldComparison} applies to a field's values. */
public enum ComparisonOperator {
  IS("is"),
  IN("in"),
  LESS_THAN("lessThan"),
  AT_MOST("atMost"),
  GREATER_THAN("greaterThan"),
  AT_LEAST("atLeast"),
  STARTS_WITH("startsWith"),
  CONTAINS("contains"),
  IS_MISSING("isMissing");

  private final String word;

  ComparisonOperator(String word) {
    this.word = word;
  }

  static Optional<ComparisonOperator> named(String word) {
    return Stream.of(values()).filter(each -> each.word.equals(word)).findAny();
  }

  boolean isForText() {
    return this == STARTS_WITH || this == CONTAINS;
  }

  /** Returns the operator's name as used in the API and in the protocol. */
  @Override
  public String toString() {
    return word;
  }
}
