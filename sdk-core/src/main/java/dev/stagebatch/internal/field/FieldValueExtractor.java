package dev.stagebatch.internal.field;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import dev.stagebatch.internal.json.JsonIn;
import java.io.IOException;
import java.io.StringReader;
import java.io.UncheckedIOException;
import java.util.List;

/**
 * Finds a field's values in a resource's JSON. Index entries are made from them, so what is found
 * for a given field never changes.
 *
 * <p>The first path that leads to something other than null, or into an array, decides. Just as a
 * class reads each element of a list by itself, each element then has its own search: by the paths
 * that lead into that array, and otherwise the default. Take {@code lines.count}, formerly {@code
 * lines.qty}, with the default 1. In {@code {"lines":[{"count":5},{"qty":2},{},null]}} its values
 * are 5, 2 and 1. With no lines it has none, and where {@code lines} is absent or null it has the
 * default.
 */
final class FieldValueExtractor {
  private enum Sighting {
    /** The path leads to nothing, or to null. */
    ABSENT,
    /** It leads to something or through an array, but no value has passed the test. */
    PRESENT,
    PASSED
  }

  private final FieldPath field;
  private final String json;
  private final FieldPath.ValuePredicate test;

  /** Where in the JSON this search begins: at 0, or at an object in an array. */
  private final int start;

  private FieldValueExtractor(
      FieldPath field, String json, FieldPath.ValuePredicate test, int start) {
    this.field = field;
    this.json = json;
    this.test = test;
    this.start = start;
  }

  static boolean anyValue(FieldPath field, String json, FieldPath.ValuePredicate test) {
    List<String> paths = field.formerly().isEmpty() ? List.of(field.path()) : field.allPaths();
    try {
      return new FieldValueExtractor(field, json, test, 0).passes(paths, 0, false);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Tries each path from that character on, and then the default. */
  private boolean passes(List<String> paths, int from, boolean isInArray) throws IOException {
    for (String path : paths) {
      try (JsonParser parser = openParser()) {
        parser.nextToken();
        Sighting seen = visit(parser, path, from, isInArray);
        if (seen != Sighting.ABSENT) {
          return seen == Sighting.PASSED;
        }
      }
    }
    return defaultPasses(isInArray);
  }

  /** An element is not cut out, since nested lists would then hold many copies of a large value. */
  private JsonParser openParser() throws IOException {
    if (start == 0) {
      return JsonIn.FACTORY.createParser(json);
    }
    StringReader rest = new StringReader(json);
    rest.skip(start);
    return JsonIn.FACTORY.createParser(rest);
  }

  /** Looks in the current value for the path from that character on. */
  private Sighting visit(JsonParser parser, String path, int from, boolean isInArray)
      throws IOException {
    if (parser.hasToken(JsonToken.START_ARRAY)) {
      while (parser.nextToken() != JsonToken.END_ARRAY) {
        if (!parser.hasToken(JsonToken.VALUE_NULL) && elementPasses(parser, path, from)) {
          return Sighting.PASSED;
        }
      }
      return Sighting.PRESENT;
    } else if (from >= path.length() && !parser.hasToken(JsonToken.VALUE_NULL)) {
      return valuePasses(parser, isInArray) ? Sighting.PASSED : Sighting.PRESENT;
    }
    return parser.hasToken(JsonToken.START_OBJECT)
        ? visitMembers(parser, path, from, isInArray)
        : Sighting.ABSENT;
  }

  private Sighting visitMembers(JsonParser parser, String path, int from, boolean isInArray)
      throws IOException {
    int dot = path.indexOf('.', from);
    int nameEnd = dot < 0 ? path.length() : dot;
    Sighting seen = Sighting.ABSENT;
    while (parser.nextToken() == JsonToken.FIELD_NAME) {
      String name = parser.currentName();
      parser.nextToken();
      if (name.length() != nameEnd - from || !path.startsWith(name, from)) {
        parser.skipChildren();
        continue;
      }
      seen = visit(parser, path, nameEnd + 1, isInArray);
      if (seen == Sighting.PASSED || !isInArray) {
        break; // nothing else can lie on the path, so the rest stays unread
      }
    }
    return seen;
  }

  private boolean elementPasses(JsonParser parser, String path, int from) throws IOException {
    if (field.formerly().isEmpty() || from >= path.length() || parser.isExpectedStartArrayToken()) {
      Sighting seen = visit(parser, path, from, true);
      return seen == Sighting.ABSENT ? defaultPasses(true) : seen == Sighting.PASSED;
    }
    String array = path.substring(0, from);
    List<String> paths =
        field.allPaths().stream().filter(each -> (each + ".").startsWith(array)).toList();
    if (!parser.hasToken(JsonToken.START_OBJECT)) {
      boolean endsAtTheArray = paths.stream().anyMatch(each -> each.length() < from);
      return endsAtTheArray ? valuePasses(parser, true) : defaultPasses(true);
    }
    int elementStart = start + (int) parser.currentTokenLocation().getCharOffset();
    parser.skipChildren();
    return new FieldValueExtractor(field, json, test, elementStart).passes(paths, from, true);
  }

  private boolean valuePasses(JsonParser parser, boolean isInArray) throws IOException {
    byte[] encoded = field.kind().encode(parser);
    parser.skipChildren();
    return encoded != null && test.test(encoded, isInArray);
  }

  private boolean defaultPasses(boolean isInArray) {
    return field.orElse() != null
        && test.test(requireNonNull(field.kind().encode(field.orElse())), isInArray);
  }
}
