package dev.stagebatch;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.field.Filter;
import java.util.function.Function;

/**
 * Something that a resource meets or does not, made by a {@link Field}. It is immutable, and has at
 * most 100 comparisons.
 */
public final class Condition {
  private final int comparisons;
  private final Function<ResourceType<?>, Filter> binding;
  private final boolean negated;

  Condition(int comparisons, Function<ResourceType<?>, Filter> binding) {
    this(comparisons, binding, false);
  }

  private Condition(int comparisons, Function<ResourceType<?>, Filter> binding, boolean negated) {
    this.comparisons = Filter.checkComparisons(comparisons);
    this.binding = binding;
    this.negated = negated;
  }

  /**
   * Holds if both do.
   *
   * @throws IllegalArgumentException if they have more than 100 comparisons
   */
  public Condition and(Condition other) {
    return join(true, other);
  }

  /**
   * Holds if either does.
   *
   * @throws IllegalArgumentException if they have more than 100 comparisons
   */
  public Condition or(Condition other) {
    return join(false, other);
  }

  /** Holds exactly where this does not, which includes resources whose field is missing. */
  public Condition negate() {
    return new Condition(comparisons, binding, !negated);
  }

  @Override
  public String toString() {
    return "Condition[" + SafeText.count(comparisons, "comparison") + "]";
  }

  /** Checks the fields against the type, and spells the constants as its codec does. */
  Filter boundTo(ResourceType<?> type) {
    return negated ? new Filter.Negation(binding.apply(type)) : binding.apply(type);
  }

  private Condition join(boolean all, Condition other) {
    return new Condition(
        comparisons + requireNonNull(other, "other").comparisons,
        type -> Filter.join(all, boundTo(type), other.boundTo(type)));
  }
}
