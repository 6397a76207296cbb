package dev.stagebatch.internal.field;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import dev.stagebatch.internal.json.JsonIn;
import java.io.IOException;
import java.io.StringReader;
import java.io.UncheckedIOException;
import java.util.List;

/**
 * Finds a field's values in a resource's JSON. Stored index entries are built from these values, so
 * the rules here must never change.
 *
 * <p>The field's path and then its former paths are tried. The first path that reaches a non-null
 * value or an array is used. Each element of an array is searched separately, just as Jackson reads
 * each element separately: first by the paths that lead into that array, and then by the default.
 *
 * <p>For example, take the field {@code lines.count}, formerly {@code lines.qty}, with default 1.
 * In {@code {"lines":[{"count":5},{"qty":2},{},null]}} its values are 5, 2 and 1. If {@code lines}
 * is empty, the field has no values. If {@code lines} is absent or null, the field's value is 1.
 */
final class FieldValueExtractor {
  private enum SearchResult {
    /** The path does not exist, or its value is null. */
    ABSENT,
    /** The path reaches a value or an array, but no value passed the test. */
    PRESENT,
    PASSED
  }

  /** Tests the value that the parser is on, which may be of any kind. */
  interface TokenTest {
    boolean test(JsonParser at, boolean isInArray) throws IOException;
  }

  private final FieldDefinition field;
  private final String json;
  private final TokenTest test;

  /** The offset in the JSON where this search starts: 0, or the start of an array element. */
  private final int start;

  private FieldValueExtractor(FieldDefinition field, String json, TokenTest test, int start) {
    this.field = field;
    this.json = json;
    this.test = test;
    this.start = start;
  }

  static boolean anyValue(FieldDefinition field, String json, TokenTest test) {
    List<String> paths = field.formerly().isEmpty() ? List.of(field.path()) : field.allPaths();
    try {
      return new FieldValueExtractor(field, json, test, 0).passes(paths, 0, false);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Tests the first present path, or else the default. {@code from} is an offset in each path. */
  private boolean passes(List<String> paths, int from, boolean isInArray) throws IOException {
    for (String path : paths) {
      try (JsonParser parser = openParser()) {
        parser.nextToken();
        SearchResult result = visit(parser, path, from, isInArray);
        if (result != SearchResult.ABSENT) {
          return result == SearchResult.PASSED;
        }
      }
    }
    return defaultPasses(isInArray);
  }

  /** Opens a parser at {@code start}. Substrings would copy a large value for each nested list. */
  private JsonParser openParser() throws IOException {
    if (start == 0) {
      return JsonIn.FACTORY.createParser(json);
    }
    StringReader rest = new StringReader(json);
    rest.skip(start);
    return JsonIn.FACTORY.createParser(rest);
  }

  /** Searches the parser's current value for the part of the path that starts at {@code from}. */
  private SearchResult visit(JsonParser parser, String path, int from, boolean isInArray)
      throws IOException {
    if (parser.hasToken(JsonToken.START_ARRAY)) {
      while (parser.nextToken() != JsonToken.END_ARRAY) {
        if (!parser.hasToken(JsonToken.VALUE_NULL) && elementPasses(parser, path, from)) {
          return SearchResult.PASSED;
        }
      }
      return SearchResult.PRESENT;
    } else if (from >= path.length() && !parser.hasToken(JsonToken.VALUE_NULL)) {
      return valuePasses(parser, isInArray) ? SearchResult.PASSED : SearchResult.PRESENT;
    }
    return parser.hasToken(JsonToken.START_OBJECT)
        ? visitMembers(parser, path, from, isInArray)
        : SearchResult.ABSENT;
  }

  private SearchResult visitMembers(JsonParser parser, String path, int from, boolean isInArray)
      throws IOException {
    int dot = path.indexOf('.', from);
    int nameEnd = dot < 0 ? path.length() : dot;
    SearchResult result = SearchResult.ABSENT;
    while (parser.nextToken() == JsonToken.FIELD_NAME) {
      String name = parser.currentName();
      parser.nextToken();
      if (name.length() != nameEnd - from || !path.startsWith(name, from)) {
        parser.skipChildren();
        continue;
      }
      result = visit(parser, path, nameEnd + 1, isInArray);
      if (result == SearchResult.PASSED || !isInArray) {
        break; // no other member can match the path, so the rest need not be parsed
      }
    }
    return result;
  }

  private boolean elementPasses(JsonParser parser, String path, int from) throws IOException {
    if (field.formerly().isEmpty() || from >= path.length() || parser.isExpectedStartArrayToken()) {
      SearchResult result = visit(parser, path, from, true);
      return result == SearchResult.ABSENT ? defaultPasses(true) : result == SearchResult.PASSED;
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
    boolean passes = test.test(parser, isInArray);
    parser.skipChildren();
    return passes;
  }

  private boolean defaultPasses(boolean isInArray) throws IOException {
    if (field.orElse() == null) {
      return false;
    }
    try (JsonParser parser = JsonIn.FACTORY.createParser(field.orElse())) {
      parser.nextToken();
      return valuePasses(parser, isInArray);
    }
  }
}
