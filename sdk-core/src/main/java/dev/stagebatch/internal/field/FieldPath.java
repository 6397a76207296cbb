package dev.stagebatch.internal.field;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import dev.stagebatch.internal.bytes.BytesOut;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;
import dev.stagebatch.internal.limits.Limits;
import dev.stagebatch.internal.text.Texts;
import java.io.IOException;
import java.io.UncheckedIOException;
import org.jspecify.annotations.Nullable;

/**
 * Where a field is in a value, and how it compares.
 *
 * @param path member names joined by dots, or nothing for the resource's id
 */
public record FieldPath(String path, FieldKind kind) {
  public static final FieldPath ID = new FieldPath("", FieldKind.TEXT);

  public FieldPath {
    if (path.length() > Limits.PATH_CHARS
        || path.startsWith(".")
        || path.endsWith(".")
        || path.contains("..")) {
      throw new IllegalArgumentException(
          "A field's path is names joined by dots, in at most 1,024 characters, but it is "
              + Texts.quoted(path)
              + ".");
    } else if (path.isEmpty() && !kind.isText()) {
      throw new IllegalArgumentException("An id is text, and no " + kind + ".");
    }
  }

  /** Is shown a field's values, in their {@link Sortable} encoding. */
  public interface ValuePredicate {
    boolean test(byte[] value, boolean isInArray);
  }

  public boolean isId() {
    return path.isEmpty();
  }

  /** Returns the path, or "id". */
  public String name() {
    return isId() ? "id" : path;
  }

  /** Tests the resource's values of this field and kind until one passes. */
  public boolean anyValue(String id, String json, ValuePredicate test) {
    if (isId()) {
      return test.test(requireNonNull(kind.encodeString(id)), false);
    }
    try (JsonParser parser = JsonIn.FACTORY.createParser(json)) {
      parser.nextToken();
      return visit(parser, 0, false, test);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Returns the field's one value or {@link Sortable#missing}, or null if it has an array's. */
  public byte @Nullable [] single(String id, String json) {
    byte[][] single = {Sortable.missing()};
    boolean[] isArray = {false};
    anyValue(
        id,
        json,
        (value, isInArray) -> {
          single[0] = value;
          isArray[0] = isInArray;
          return true;
        });
    return isArray[0] ? null : single[0];
  }

  /** Looks in the current value for the path from that character on. */
  private boolean visit(JsonParser parser, int from, boolean isInArray, ValuePredicate test)
      throws IOException {
    if (parser.currentToken() == JsonToken.START_ARRAY) {
      while (parser.nextToken() != JsonToken.END_ARRAY) {
        if (visit(parser, from, true, test)) {
          return true;
        }
      }
      return false;
    } else if (parser.currentToken() == JsonToken.START_OBJECT && from < path.length()) {
      return visitMembers(parser, from, isInArray, test);
    }
    byte[] value = from < path.length() ? null : kind.encode(parser);
    parser.skipChildren();
    return value != null && test.test(value, isInArray);
  }

  private boolean visitMembers(JsonParser parser, int from, boolean isInArray, ValuePredicate test)
      throws IOException {
    int dot = path.indexOf('.', from);
    int end = dot < 0 ? path.length() : dot;
    while (parser.nextToken() == JsonToken.FIELD_NAME) {
      String name = parser.currentName();
      parser.nextToken();
      if (name.length() != end - from || !path.startsWith(name, from)) {
        parser.skipChildren();
      } else if (visit(parser, end + 1, isInArray, test)) {
        return true;
      } else if (!isInArray) {
        return false; // nothing else can lie on the path, so the rest stays unread
      }
    }
    return false;
  }

  @Override
  public String toString() {
    return Texts.printable(name());
  }

  static FieldPath required(@Nullable String path, @Nullable String kind) {
    return new FieldPath(
        JsonIn.required(path, "field"), FieldKind.named(JsonIn.required(kind, "kind")));
  }

  static FieldPath read(JsonIn in) {
    String path = null;
    String kind = null;
    for (String name : in.object("a field")) {
      switch (name) {
        case "field" -> path = in.string();
        case "kind" -> kind = in.string();
        default -> in.unknown("field, kind");
      }
    }
    return required(path, kind);
  }

  JsonOut writeMembers(JsonOut out) {
    return out.string("field", path).string("kind", kind.toString());
  }

  BytesOut addTo(BytesOut hashed) {
    return hashed.bytes(TextOrder.encode(path)).string(kind.toString());
  }
}
