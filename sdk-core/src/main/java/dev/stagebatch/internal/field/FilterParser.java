package dev.stagebatch.internal.field;

import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.json.JsonIn;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;

/** Reads a {@link Filter} from JSON, and stops with an error as soon as a limit is exceeded. */
final class FilterParser {
  /** Allows two levels of nesting for each comparison: one "and" or "or", and one "not". */
  private static final int MAX_DEPTH = 2 * Limits.COMPARISONS;

  private static final String KEYS =
      "and, or, not, "
          + FieldDefinition.JsonMembers.NAMES
          + ", "
          + SafeText.abbreviatedList(List.of(ComparisonOperator.values()));

  private FilterParser() {}

  static Filter read(JsonIn in, int depth) {
    if (depth > MAX_DEPTH) {
      throw new IllegalArgumentException(
          "A condition may be nested at most " + MAX_DEPTH + " deep.");
    }
    FieldDefinition.JsonMembers field = new FieldDefinition.JsonMembers();
    List<Filter> nested = new ArrayList<>();
    Map<ComparisonOperator, List<String>> tests = new EnumMap<>(ComparisonOperator.class);
    for (String name : in.object("a condition")) {
      if (field.read(name, in)) {
        continue;
      }
      switch (name) {
        case "not" -> nested.add(new Filter.Negation(read(in, depth + 1)));
        case "and", "or" ->
            nested.add(
                new Filter.Junction(
                    name.equals("and"),
                    in.list(part -> read(part, depth + 1), Limits.COMPARISONS)));
        default ->
            ComparisonOperator.named(name)
                .ifPresentOrElse(
                    operator -> tests.put(operator, constants(in, operator)),
                    () -> in.unknown(KEYS));
      }
    }
    if (nested.size() + tests.size() != 1 || (tests.isEmpty() && !field.isEmpty())) {
      throw new IllegalArgumentException(
          "A condition has either \"field\", \"kind\" and one comparison, or one of \"and\", \"or\" and \"not\".");
    } else if (tests.isEmpty()) {
      return nested.get(0);
    }
    Map.Entry<ComparisonOperator, List<String>> test = tests.entrySet().iterator().next();
    return new FieldComparison(field.toField(), test.getKey(), test.getValue());
  }

  private static List<String> constants(JsonIn in, ComparisonOperator operator) {
    if (operator == ComparisonOperator.IN) {
      return in.list(each -> each.value().text(), Limits.IN_VALUES);
    } else if (operator != ComparisonOperator.IS_MISSING) {
      return List.of(in.value().text());
    } else if (!in.flag()) {
      throw new IllegalArgumentException(
          "\"isMissing\" must be true. Use \"not\" for the opposite.");
    }
    return List.of();
  }
}
