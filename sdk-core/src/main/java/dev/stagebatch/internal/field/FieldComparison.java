package dev.stagebatch.internal.field;

import dev.stagebatch.internal.common.BytesOut;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.json.JsonOut;
import java.util.List;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** A filter that compares one field with constants. In an array, any element may match. */
public final class FieldComparison implements Filter {
  private final FieldDefinition field;
  private final ComparisonOperator operator;
  private final List<String> constants;
  private final NavigableSet<byte[]> values = new TreeSet<>(SortableBytes.ORDER);

  /**
   * Creates a comparison with JSON constants. The operator {@code in} takes any number of
   * constants, {@code isMissing} takes none, and the others take one.
   */
  public FieldComparison(
      FieldDefinition field, ComparisonOperator operator, List<String> constants) {
    check(field, operator, constants.size());
    this.field = field;
    this.operator = operator;
    this.constants = constants;
    for (String constant : constants) {
      byte[] value = field.kind().encode(constant);
      if (value == null) {
        throw new IllegalArgumentException(
            "The field %s is of the kind %s, so it cannot be compared with %s."
                .formatted(field, field.kind(), SafeText.quoted(constant)));
      }
      values.add(value);
    }
  }

  /** Rejects too many constants, or an operator that does not apply to the field's kind. */
  public static void check(FieldDefinition field, ComparisonOperator operator, int constants) {
    if (constants > Limits.IN_VALUES) {
      throw new IllegalArgumentException(
          "in() takes at most 1,000 values, not " + constants + ". Split the query.");
    } else if (operator.isForText() && !field.kind().isText()) {
      throw new IllegalArgumentException(
          "%s is for text, but %s is of the kind %s.".formatted(operator, field, field.kind()));
    }
  }

  public FieldDefinition field() {
    return field;
  }

  public ComparisonOperator operator() {
    return operator;
  }

  /** Returns the constants as {@link SortableBytes}, sorted and without duplicates. */
  public List<byte[]> values() {
    return List.copyOf(values);
  }

  @Override
  public boolean matches(String id, String json) {
    return operator == ComparisonOperator.IS_MISSING
        ? !field.anyValue(id, json, (value, isInArray) -> true)
        : field.anyValue(id, json, (value, isInArray) -> holdsFor(value));
  }

  private boolean holdsFor(byte[] value) {
    return switch (operator) {
      case IS, IN -> values.contains(value);
      case LESS_THAN -> SortableBytes.ORDER.compare(value, values.first()) < 0;
      case AT_MOST -> SortableBytes.ORDER.compare(value, values.first()) <= 0;
      case GREATER_THAN -> SortableBytes.ORDER.compare(value, values.first()) > 0;
      case AT_LEAST -> SortableBytes.ORDER.compare(value, values.first()) >= 0;
      case STARTS_WITH -> SortableBytes.startsWith(value, values.first());
      case CONTAINS -> SortableBytes.contains(value, values.first());
      case IS_MISSING -> false;
    };
  }

  @Override
  public int comparisons() {
    return 1;
  }

  @Override
  public void write(JsonOut out) {
    field.writeMembers(out.begin());
    switch (operator) {
      case IN -> out.name(operator.toString()).list(constants, JsonOut::raw);
      case IS_MISSING -> out.flag(operator.toString(), true);
      default -> out.raw(operator.toString(), constants.get(0));
    }
    out.end();
  }

  @Override
  public void addTo(BytesOut hashed) {
    field.addTo(hashed.string(operator.toString())).int32(constants.size());
    constants.forEach(hashed::string);
  }

  @Override
  public Filter canonical() {
    return new FieldComparison(field, operator, constants.stream().distinct().sorted().toList());
  }

  @Override
  public String nameInIndex() {
    return field.nameInIndex()
        + " "
        + operator
        + (constants.isEmpty() ? "" : " " + String.join("|", constants));
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof FieldComparison that
        && field.equals(that.field)
        && operator == that.operator
        && constants.equals(that.constants);
  }

  @Override
  public int hashCode() {
    return Objects.hash(field, operator, constants);
  }

  @Override
  public String toString() {
    return field + " " + operator + (operator == ComparisonOperator.IS_MISSING ? "" : " ?");
  }
}
