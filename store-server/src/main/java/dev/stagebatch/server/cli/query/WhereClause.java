package dev.stagebatch.server.cli.query;

import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.field.ComparisonOperator;
import dev.stagebatch.internal.field.FieldComparison;
import dev.stagebatch.internal.field.FieldDefinition;
import dev.stagebatch.internal.field.FieldKind;
import dev.stagebatch.internal.field.Filter;
import dev.stagebatch.internal.json.JsonOut;
import java.math.BigDecimal;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import picocli.CommandLine.TypeConversionException;

/** One {@code --where} option, such as {@code total >= 19.90}. */
public record WhereClause(String path, String operator, String value) {
  private static final Pattern FORM =
      Pattern.compile("(?s)\\s*([^\\s=!<>][^=!<>]*?)\\s*(!=|<=|>=|=|<|>)(?![=<>])\\s*(.*?)\\s*");
  private static final Pattern QUOTED = Pattern.compile("(?s)\"(.*)\"|'(.*)'");
  private static final Map<String, ComparisonOperator> RANGES =
      Map.of(
          "<", ComparisonOperator.LESS_THAN,
          "<=", ComparisonOperator.AT_MOST,
          ">", ComparisonOperator.GREATER_THAN,
          ">=", ComparisonOperator.AT_LEAST);

  public static WhereClause parse(String text) {
    Matcher parts = FORM.matcher(text);
    if (!parts.matches() || parts.group(3).isEmpty()) {
      throw new TypeConversionException(
          "Write it in quotes, like 'total >= 19.90', with one of = != < <= > >=. It is %s."
              .formatted(SafeText.quoted(text)));
    }
    return new WhereClause(parts.group(1), parts.group(2), parts.group(3));
  }

  public Filter toFilter(FieldKinds kinds) {
    if (unquoted().matches("\\d{4}-\\d\\d-\\d\\d")
        && !operator.equals(">=")
        && !operator.equals("<")) {
      kinds.noteIfTimesOfDay(path);
    }
    ComparisonOperator range = RANGES.get(operator);
    if (range != null) {
      return matchesAny(List.of(kinds.forOrder(path)), range);
    }
    Filter equal =
        value.equals("null")
            ? isNull(kinds)
            : matchesAny(fieldsToEqual(kinds), ComparisonOperator.IS);
    return operator.equals("=") ? equal : new Filter.Negation(equal);
  }

  private Filter isNull(FieldKinds kinds) {
    Filter isMissing =
        join(
            true,
            Stream.concat(kinds.known(path).stream(), kinds.possible(path).stream())
                .distinct()
                .map(WhereClause::isMissing)
                .toList());
    kinds.checkHoldsNoObjects(path, isMissing);
    return isMissing;
  }

  /**
   * Adds the kinds that the sample may have missed, if the value is spelt exactly as such a value
   * is. Quotes around the value rule out all but text, if the field has any.
   */
  private List<FieldDefinition> fieldsToEqual(FieldKinds kinds) {
    List<FieldDefinition> known = kinds.known(path);
    List<FieldDefinition> texts = known.stream().filter(field -> field.kind().isText()).toList();
    if (isQuoted() && !texts.isEmpty()) {
      return texts;
    } else if (known.stream().allMatch(field -> asJson(field.kind()).isEmpty())
        && !kinds.holdsText(path, unquoted())) {
      return known;
    }
    Stream<FieldDefinition> unseen =
        kinds.possible(path).stream()
            .filter(
                field -> field.kind().isText() || asJson(field.kind()).equals(Optional.of(value)));
    return Stream.concat(known.stream(), unseen).distinct().toList();
  }

  static Filter isMissing(FieldDefinition field) {
    return new FieldComparison(field, ComparisonOperator.IS_MISSING, List.of());
  }

  /** Compares each of the fields whose kind the value can have. */
  private Filter matchesAny(List<FieldDefinition> fields, ComparisonOperator comparison) {
    List<Filter> possible =
        fields.stream()
            .<Filter>flatMap(
                field ->
                    asJson(field.kind()).stream()
                        .map(json -> new FieldComparison(field, comparison, List.of(json))))
            .toList();
    if (possible.isEmpty()) {
      FieldKind kind = fields.get(0).kind();
      throw new IllegalArgumentException(
          "%s holds values of the kind %s, so it cannot be compared with %s.%s"
              .formatted(
                  SafeText.quoted(path),
                  kind,
                  SafeText.quoted(unquoted()),
                  kind == FieldKind.TIME ? " Write 2024-03-15 or 2024-03-15T10:30:00Z." : ""));
    }
    return join(false, possible);
  }

  private boolean isQuoted() {
    return QUOTED.matcher(value).matches();
  }

  private String unquoted() {
    return isQuoted() ? value.substring(1, value.length() - 1) : value;
  }

  private Optional<String> asJson(FieldKind kind) {
    String text = unquoted();
    return switch (kind) {
      case TEXT, CASELESS -> Optional.of(JsonOut.quoted(text));
      case TIME ->
          Optional.of(JsonOut.quoted(text.replaceFirst(" ", "T")))
              .filter(json -> kind.encode(json) != null);
      case BOOLEAN ->
          Optional.of(text.toLowerCase(Locale.ROOT)).filter(word -> word.matches("true|false"));
      case NUMBER ->
          Optional.of(text)
              .filter(number -> number.matches("[-+]?(\\d+\\.?\\d*|\\.\\d+)([eE][-+]?\\d{1,6})?"))
              .map(number -> new BigDecimal(number).toString());
    };
  }

  private static Filter join(boolean all, List<Filter> parts) {
    return parts.size() == 1 ? parts.get(0) : new Filter.Junction(all, parts);
  }
}
