package dev.stagebatch.internal.query;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.field.ComparisonOperator;
import dev.stagebatch.internal.field.FieldComparison;
import dev.stagebatch.internal.field.FieldDefinition;
import dev.stagebatch.internal.field.FieldKind;
import dev.stagebatch.internal.json.JsonCompactor;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.math.BigDecimal;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * An untyped query condition: a top-level field of the resource must equal a given value.
 *
 * @param json the expected string, number or boolean, as compact JSON
 */
public record UntypedFieldEquals(String field, String json) {
  /** Longer numbers are compared as text, because parsing a number takes quadratic time. */
  private static final int MAX_NUMBER_CHARS = 1000;

  public UntypedFieldEquals {
    requireNonNull(field, "field");
    if ("{[n".indexOf(json.charAt(0)) >= 0) {
      throw new IllegalArgumentException(
          "A field is compared with a string, a number or a boolean, not with "
              + SafeText.quoted(json)
              + ".");
    }
    if (JsonOut.size(field) + JsonOut.size(json) > Limits.CONDITION_BYTES) {
      throw new IllegalArgumentException("A condition's field and value may take at most 16 KiB.");
    }
  }

  /** Returns a typed comparison that this condition implies, so that an index can serve it. */
  public Optional<FieldComparison> implied() {
    if (field.isEmpty() || field.contains(".") || field.length() > Limits.PATH_CHARS) {
      return Optional.empty();
    }
    return Stream.of(FieldKind.TEXT, FieldKind.NUMBER, FieldKind.BOOLEAN)
        .filter(kind -> kind.encode(json) != null)
        .findAny()
        .map(
            kind ->
                new FieldComparison(
                    new FieldDefinition(field, kind), ComparisonOperator.IS, List.of(json)));
  }

  boolean matches(String value) {
    if (!value.startsWith("{")) {
      return false;
    }
    try (JsonParser parser = JsonIn.FACTORY.createParser(value)) {
      parser.nextToken();
      while (parser.nextToken() == JsonToken.FIELD_NAME) {
        boolean wanted = parser.currentName().equals(field);
        JsonToken token = parser.nextToken();
        if (wanted) {
          return token.isNumeric()
              ? sameNumber(parser.getText())
              : token.isScalarValue() && JsonCompactor.read(parser).text().equals(json);
        }
        parser.skipChildren();
      }
      return false;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private boolean sameNumber(String number) {
    if (number.equals(json) || Math.max(number.length(), json.length()) > MAX_NUMBER_CHARS) {
      return number.equals(json);
    }
    try {
      return new BigDecimal(number).compareTo(new BigDecimal(json)) == 0;
    } catch (NumberFormatException notANumberOrExponentTooLarge) {
      return false;
    }
  }

  public static UntypedFieldEquals read(JsonIn in) {
    String field = null;
    String json = null;
    for (String name : in.object("a condition")) {
      switch (name) {
        case "field" -> field = in.string();
        case "equals" -> json = in.value().text();
        default -> in.unknown("field, equals");
      }
    }
    return new UntypedFieldEquals(JsonIn.required(field, "field"), JsonIn.required(json, "equals"));
  }

  public static void write(JsonOut out, UntypedFieldEquals condition) {
    out.begin().string("field", condition.field).raw("equals", condition.json).end();
  }
}
