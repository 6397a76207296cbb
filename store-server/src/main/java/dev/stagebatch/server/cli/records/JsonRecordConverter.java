package dev.stagebatch.server.cli.records;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.json.CompactJson;
import dev.stagebatch.internal.json.JsonIn;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/**
 * Converts one plain JSON record to a write operation. The JSON is stored unchanged, except for
 * what the options rename or convert.
 */
final class JsonRecordConverter {
  /** The values at each dotted path. A path through an array has a value for each element. */
  private final Map<String, List<FieldText>> byPath = new LinkedHashMap<>();

  private final String json;

  /** The position of one non-array value in the JSON text. */
  private record FieldText(JsonToken token, int start, int end, boolean isInArray) {}

  private JsonRecordConverter(String json) {
    this.json = json;
    try (JsonParser parser = JsonIn.FACTORY.createParser(json)) {
      if (parser.nextToken() != JsonToken.START_OBJECT) {
        throw new IllegalArgumentException(
            "A record must be a JSON object, but this is " + SafeText.quoted(json) + ".");
      }
      collectMembers(parser, "", false);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  static Op toWrite(CompactJson value, RecordMapping mapping) {
    JsonRecordConverter record =
        new JsonRecordConverter(new JsonRecordRewriter(mapping.options).rewrite(value.text()));
    Map<String, FieldOption> conversions = new HashMap<>();
    Set<String> ids = new HashSet<>();
    for (FieldOption option : mapping.fieldOptions) {
      String path = record.pathOf(option).orElse(null);
      if (path != null && option.role.converts()) {
        conversions.put(path, RecordMapping.onlyConversion(conversions.get(path), option));
      } else if (path != null) {
        ids.add(path);
      }
    }
    record.profile(mapping, conversions.keySet(), ids);
    for (FieldOption option : conversions.values()) {
      record = record.converted(option, mapping);
    }
    return mapping.write(
        record.json.equals(value.text()) ? value : CompactJson.of(record.json), record::idsIn);
  }

  private void collectMembers(JsonParser parser, String prefix, boolean isInArray)
      throws IOException {
    while (parser.nextToken() == JsonToken.FIELD_NAME) {
      String path = prefix + parser.currentName();
      parser.nextToken();
      collect(parser, path, isInArray);
    }
  }

  private void collect(JsonParser parser, String path, boolean isInArray) throws IOException {
    List<FieldText> values = byPath.computeIfAbsent(path, unused -> new ArrayList<>());
    JsonToken token = parser.currentToken();
    int start = (int) parser.currentTokenLocation().getCharOffset();
    if (token == JsonToken.START_ARRAY) {
      while (parser.nextToken() != JsonToken.END_ARRAY) {
        collect(parser, path, true);
      }
      return;
    } else if (token == JsonToken.START_OBJECT && path.length() < Limits.PATH_CHARS) {
      collectMembers(parser, path + ".", isInArray);
    } else {
      parser.skipChildren().finishToken();
    }
    values.add(
        new FieldText(token, start, (int) parser.currentLocation().getCharOffset(), isInArray));
  }

  private void profile(RecordMapping mapping, Set<String> converted, Set<String> ids) {
    byPath.forEach(
        (path, values) -> {
          TextProfile profile = mapping.summary.hints.field(mapping.type, path);
          for (FieldText field : converted.contains(path) ? List.<FieldText>of() : values) {
            if (field.token == JsonToken.VALUE_STRING) {
              // Escapes are left in: text that has one is no number, time or word for null.
              String text = json.substring(field.start + 1, field.end - 1).replace("\\/", "/");
              if (ids.contains(path)) {
                profile.addId(text);
              } else {
                profile.add(text);
              }
            }
          }
        });
  }

  private JsonRecordConverter converted(FieldOption option, RecordMapping mapping) {
    StringBuilder text = new StringBuilder();
    int copied = 0;
    for (FieldText field : valuesOf(option)) {
      boolean fits =
          (option.role == FieldOption.Role.NUMBER && field.token.isNumeric())
              || (option.role == FieldOption.Role.BOOLEAN && field.token.isBoolean());
      try {
        if (!fits) {
          text.append(json, copied, field.start).append(mapping.convert(option, cellOf(field)));
          copied = field.end;
        }
      } catch (IllegalArgumentException e) {
        throw new IllegalArgumentException(
            "In the field " + SafeText.quoted(option.field) + ", " + e.getMessage(), e);
      }
    }
    return copied == 0
        ? this
        : new JsonRecordConverter(text.append(json, copied, json.length()).toString());
  }

  private List<String> idsIn(FieldOption option) {
    List<String> ids = new ArrayList<>();
    for (FieldText field : valuesOf(option)) {
      String id = field.token.isNumeric() ? CellParser.asId(cellOf(field)) : cellOf(field);
      boolean fits = field.token == JsonToken.VALUE_STRING || id.matches("-?\\d*");
      if (!fits || (field.isInArray && option.role == FieldOption.Role.KEY)) {
        throw new IllegalArgumentException(
            "The field %s must hold an id, which is a string or a whole number, but it holds %s."
                .formatted(SafeText.quoted(option.field), fits ? "an array" : SafeText.quoted(id)));
      } else if (!id.isBlank()) {
        ids.add(id);
      }
    }
    return ids;
  }

  private List<FieldText> valuesOf(FieldOption option) {
    return pathOf(option).map(byPath::get).orElse(List.of());
  }

  private Optional<String> pathOf(FieldOption option) {
    List<String> paths = List.copyOf(byPath.keySet());
    int index = option.indexIn(paths);
    if (index < 0 && option.role == FieldOption.Role.KEY) {
      throw new IllegalArgumentException(
          "The record has no field that %s names. It has %s."
              .formatted(option, FieldOption.list(paths)));
    }
    return index < 0 ? Optional.empty() : Optional.of(paths.get(index));
  }

  /** Returns the value as a CSV cell would hold it: strings are unquoted, and null is empty. */
  private String cellOf(FieldText field) {
    String text = json.substring(field.start, field.end);
    return field.token == JsonToken.VALUE_STRING
        ? JsonIn.parse(text, JsonIn::string)
        : field.token == JsonToken.VALUE_NULL ? "" : text;
  }
}
