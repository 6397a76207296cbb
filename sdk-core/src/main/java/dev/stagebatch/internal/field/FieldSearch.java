package dev.stagebatch.internal.field;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import dev.stagebatch.internal.json.JsonIn;
import java.io.IOException;
import java.io.UncheckedIOException;

/**
 * Finds a field's values in a resource's JSON. Index entries are made from them, so what is found
 * for a given field never changes.
 *
 * <p>Former paths and the default apply in each object that lies where all the paths part, just as
 * a class reads each element of a list by itself. Take {@code lines.count}, formerly {@code
 * lines.qty}, with the default 1. In {@code {"lines":[{"count":5},{"qty":2},{}]}} its values are 5,
 * 2 and 1. With no lines it has none, and where {@code lines} is absent or null it has the default.
 */
final class FieldSearch {
  private enum Sighting {
    /** The path leads to nothing, or to null. */
    ABSENT,
    /** It leads to something or through an array, but no value has passed the test. */
    PRESENT,
    PASSED
  }

  /** Is handed what is at the end of a path, but neither null nor an array, and consumes it. */
  private interface EndOfPath {
    boolean passes(JsonParser at, boolean isInArray) throws IOException;
  }

  private final String path;
  private final EndOfPath end;

  private FieldSearch(String path, EndOfPath end) {
    this.path = path;
    this.end = end;
  }

  static boolean anyValue(FieldPath field, String json, FieldPath.ValuePredicate test) {
    EndOfPath value =
        (at, isInArray) -> {
          byte[] encoded = field.kind().encode(at);
          at.skipChildren();
          return encoded != null && test.test(encoded, isInArray);
        };
    if (field.formerly().isEmpty() && field.orElse() == null) {
      return new FieldSearch(field.path(), value).in(json, false) == Sighting.PASSED;
    }
    int shared = sharedParentLength(field);
    EndOfPath parent =
        (at, isInArray) -> {
          String object = shared == 0 && !isInArray ? json : objectAt(at, json);
          for (String path : field.allPaths()) {
            Sighting seen = new FieldSearch(path.substring(shared), value).in(object, isInArray);
            if (seen != Sighting.ABSENT) {
              return seen == Sighting.PASSED;
            }
          }
          return defaultPasses(field, isInArray, test);
        };
    Sighting seen =
        new FieldSearch(field.path().substring(0, Math.max(0, shared - 1)), parent).in(json, false);
    return seen == Sighting.ABSENT ? defaultPasses(field, false, test) : seen == Sighting.PASSED;
  }

  /** Returns how many characters all the paths start with, up to and with a dot. */
  private static int sharedParentLength(FieldPath field) {
    String path = field.path();
    int length = path.lastIndexOf('.') + 1;
    for (String former : field.formerly()) {
      while (!former.regionMatches(0, path, 0, length)) {
        length = path.lastIndexOf('.', length - 2) + 1;
      }
    }
    return length;
  }

  private static String objectAt(JsonParser at, String json) throws IOException {
    if (!at.hasToken(JsonToken.START_OBJECT)) {
      return "{}";
    }
    int start = (int) at.currentTokenLocation().getCharOffset();
    return json.substring(
        start, (int) at.skipChildren().currentTokenLocation().getCharOffset() + 1);
  }

  private static boolean defaultPasses(
      FieldPath field, boolean isInArray, FieldPath.ValuePredicate test) {
    return field.orElse() != null
        && test.test(requireNonNull(field.kind().encode(field.orElse())), isInArray);
  }

  private Sighting in(String json, boolean isInArray) {
    try (JsonParser parser = JsonIn.FACTORY.createParser(json)) {
      parser.nextToken();
      return visit(parser, 0, isInArray);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Looks in the current value for the path from that character on. */
  private Sighting visit(JsonParser parser, int from, boolean isInArray) throws IOException {
    if (parser.hasToken(JsonToken.START_ARRAY)) {
      while (parser.nextToken() != JsonToken.END_ARRAY) {
        if (visit(parser, from, true) == Sighting.PASSED) {
          return Sighting.PASSED;
        }
      }
      return Sighting.PRESENT;
    } else if (from >= path.length() && !parser.hasToken(JsonToken.VALUE_NULL)) {
      return end.passes(parser, isInArray) ? Sighting.PASSED : Sighting.PRESENT;
    }
    return parser.hasToken(JsonToken.START_OBJECT)
        ? visitMembers(parser, from, isInArray)
        : Sighting.ABSENT;
  }

  private Sighting visitMembers(JsonParser parser, int from, boolean isInArray) throws IOException {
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
      seen = visit(parser, nameEnd + 1, isInArray);
      if (seen == Sighting.PASSED || !isInArray) {
        break; // nothing else can lie on the path, so the rest stays unread
      }
    }
    return seen;
  }
}
