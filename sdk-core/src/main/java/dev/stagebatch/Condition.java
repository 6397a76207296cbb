package dev.stagebatch;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.field.Filter;
import java.util.function.Function;

/**
 * An immutable test on a resource's fields, created by methods such as {@link Field#is}. A
 * condition can combine at most 100 comparisons.
 */
public final class Condition {
  private final int comparisons;
  private final Function<ResourceType<?>, Filter> toFilter;
  private final boolean negated;

  Condition(int comparisons, Function<ResourceType<?>, Filter> toFilter) {
    this(comparisons, toFilter, false);
  }

  private Condition(int comparisons, Function<ResourceType<?>, Filter> toFilter, boolean negated) {
    this.comparisons = Filter.checkComparisons(comparisons);
    this.toFilter = toFilter;
    this.negated = negated;
  }

  /**
   * Returns a condition that matches if both this condition and the other one match.
   *
   * @throws IllegalArgumentException if the result would have more than 100 comparisons
   */
  public Condition and(Condition other) {
    return join(true, other);
  }

  /**
   * Returns a condition that matches if this condition, the other one or both match.
   *
   * @throws IllegalArgumentException if the result would have more than 100 comparisons
   */
  public Condition or(Condition other) {
    return join(false, other);
  }

  /**
   * Returns a condition that matches exactly the resources that this one does not. Unlike in SQL,
   * {@code field.is(x).negate()} therefore also matches when the field is missing.
   */
  public Condition negate() {
    return new Condition(comparisons, toFilter, !negated);
  }

  @Override
  public String toString() {
    return "Condition[" + SafeText.count(comparisons, "comparison") + "]";
  }

  /** Validates the fields against the type, and encodes the constants with the type's codec. */
  Filter boundTo(ResourceType<?> type) {
    return negated ? new Filter.Negation(toFilter.apply(type)) : toFilter.apply(type);
  }

  private Condition join(boolean isAnd, Condition other) {
    return new Condition(
        comparisons + requireNonNull(other, "other").comparisons,
        type -> Filter.join(isAnd, boundTo(type), other.boundTo(type)));
  }
}
