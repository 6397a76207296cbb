package dev.stagebatch.server.records;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonText;
import dev.stagebatch.internal.limits.Limits;
import dev.stagebatch.internal.text.Texts;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;

/**
 * One plain record in JSON. It is stored as it is, but for text that an option makes a number or a
 * boolean.
 */
final class JsonRecord {
  private final List<String> paths = new ArrayList<>();
  private final List<FieldText> fields = new ArrayList<>();
  private final String json;

  /** Where a field's value is in the JSON. */
  private record FieldText(JsonToken token, int start, int end) {}

  private JsonRecord(String json) {
    this.json = json;
    try (JsonParser parser = JsonIn.FACTORY.createParser(json)) {
      if (parser.nextToken() != JsonToken.START_OBJECT) {
        throw new IllegalArgumentException(
            "A record must be a JSON object, but this is " + Texts.quoted(json) + ".");
      }
      collect(parser, "");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static Op toWrite(JsonText value, Mapping mapping) {
    JsonRecord record = new JsonRecord(value.text());
    for (Wish wish : mapping.wishes()) {
      if (wish.role == Wish.Role.NUMBER || wish.role == Wish.Role.BOOLEAN) {
        record = record.converted(wish, mapping);
      }
    }
    return mapping.write(
        record.json.equals(value.text()) ? value : JsonText.of(record.json), record::idsIn);
  }

  /** A dot in an option's field descends, so nested members are listed with their paths. */
  private void collect(JsonParser parser, String prefix) throws IOException {
    while (parser.nextToken() == JsonToken.FIELD_NAME) {
      String path = prefix + parser.currentName();
      JsonToken token = parser.nextToken();
      int start = (int) parser.currentTokenLocation().getCharOffset();
      if (token == JsonToken.START_OBJECT && path.length() < Limits.PATH_CHARS) {
        collect(parser, path + ".");
      } else {
        parser.skipChildren().finishToken();
      }
      paths.add(path);
      fields.add(new FieldText(token, start, (int) parser.currentLocation().getCharOffset()));
    }
  }

  private JsonRecord converted(Wish wish, Mapping mapping) {
    int place = wish.placeIn(paths);
    FieldText field = place < 0 ? null : fields.get(place);
    if (field == null
        || field.token == JsonToken.VALUE_NULL
        || (wish.role == Wish.Role.NUMBER ? field.token.isNumeric() : field.token.isBoolean())) {
      return this;
    }
    try {
      String cell =
          field.token == JsonToken.VALUE_STRING
              ? JsonIn.parse(textOf(field), JsonIn::string)
              : textOf(field);
      return new JsonRecord(
          json.substring(0, field.start) + mapping.convert(wish, cell) + json.substring(field.end));
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException(
          "In the field " + Texts.quoted(paths.get(place)) + ", " + e.getMessage(), e);
    }
  }

  private List<String> idsIn(Wish wish) {
    int place = wish.placeIn(paths);
    if (place < 0 && wish.role == Wish.Role.KEY) {
      throw new IllegalArgumentException(
          "The record has no field that %s names. It has %s.".formatted(wish, Wish.list(paths)));
    } else if (place < 0) {
      return List.of();
    }
    FieldText field = fields.get(place);
    boolean isList = field.token == JsonToken.START_ARRAY && wish.role == Wish.Role.REF;
    Function<JsonIn, String> id = in -> Objects.toString(in.optional(JsonIn::id), "");
    try {
      return JsonIn.<List<String>>parse(
              textOf(field), in -> isList ? in.list(id) : List.of(id.apply(in)))
          .stream()
          .filter(each -> !each.isBlank())
          .toList();
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException(
          "The field %s must hold an id, which is a string or a whole number, but it holds %s."
              .formatted(Texts.quoted(paths.get(place)), Texts.quoted(textOf(field))),
          e);
    }
  }

  private String textOf(FieldText field) {
    return json.substring(field.start, field.end);
  }
}
