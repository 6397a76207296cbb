package dev.stagebatch.internal.field;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.internal.common.BytesOut;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;
import java.util.List;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Describes where a field is in a resource's JSON, and how the field's values compare.
 *
 * @param path member names joined by dots, or the empty string for the resource's id
 * @param formerly older paths, which are tried in order if {@code path} is absent or null
 * @param orElse the default value as JSON, used if all the paths are absent or null
 */
public record FieldDefinition(
    String path, FieldKind kind, List<String> formerly, @Nullable String orElse) {
  public static final FieldDefinition ID = new FieldDefinition("", FieldKind.TEXT);

  public FieldDefinition {
    checkPath(path);
    formerly.forEach(FieldDefinition::checkPath);
    if (path.isEmpty() && (!kind.isText() || !formerly.isEmpty() || orElse != null)) {
      throw new IllegalArgumentException(
          "An empty path stands for the id, which is text and has no former path or default.");
    } else if (formerly.size() > Limits.FORMER_PATHS
        || formerly.contains("")
        || formerly.contains(path)
        || Set.copyOf(formerly).size() < formerly.size()) {
      throw new IllegalArgumentException(
          "The field %s may have up to 32 former paths. None may be empty, repeated or its own path."
              .formatted(SafeText.quoted(path)));
    } else if (orElse != null
        && (orElse.length() > Limits.DEFAULT_CHARS || kind.encode(orElse) == null)) {
      throw new IllegalArgumentException(
          "The default of the field %s must be of the kind %s, in at most 1,024 characters."
              .formatted(SafeText.quoted(path), kind));
    }
  }

  public FieldDefinition(String path, FieldKind kind) {
    this(path, kind, List.of(), null);
  }

  /** Tests one value of a field. The value is encoded as {@link SortableBytes}. */
  public interface ValuePredicate {
    boolean test(byte[] value, boolean isInArray);
  }

  public boolean isId() {
    return path.isEmpty();
  }

  public String name() {
    return isId() ? "id" : path;
  }

  public List<String> allPaths() {
    return Stream.concat(Stream.of(path), formerly.stream()).toList();
  }

  /** Returns the field's part of an index name, such as {@code stock formerly qty orElse 0}. */
  String nameInIndex() {
    return name()
        + (formerly.isEmpty() ? "" : " formerly " + String.join("|", formerly))
        + (orElse == null ? "" : " orElse " + orElse);
  }

  /** Returns whether any value of this field passes the test. Values of other kinds are skipped. */
  public boolean anyValue(String id, String json, ValuePredicate test) {
    return isId()
        ? test.test(requireNonNull(kind.encodeString(id)), false)
        : FieldValueExtractor.anyValue(
            this,
            json,
            (at, isInArray) -> {
              byte[] value = kind.encode(at);
              return value != null && test.test(value, isInArray);
            });
  }

  /** Passes each number in this field to the action, as it is spelt. */
  public void forEachNumber(String json, Consumer<String> action) {
    FieldValueExtractor.anyValue(
        this,
        json,
        (at, isInArray) -> {
          if (at.currentToken().isNumeric()) {
            action.accept(at.getText());
          }
          return false;
        });
  }

  /** Passes each value of this field to the action, both encoded and as unquoted text. */
  public void forEachValue(String id, String json, BiConsumer<byte[], String> action) {
    if (isId()) {
      action.accept(requireNonNull(kind.encodeString(id)), id);
      return;
    }
    FieldValueExtractor.anyValue(
        this,
        json,
        (at, isInArray) -> {
          byte[] value = kind.encode(at);
          if (value != null) {
            action.accept(value, at.getText());
          }
          return false;
        });
  }

  /**
   * Returns the field's encoded value, or {@link SortableBytes#missing} if it has none. Returns
   * null if the value is inside an array.
   */
  public byte @Nullable [] singleValue(String id, String json) {
    byte[][] single = {SortableBytes.missing()};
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

  @Override
  public String toString() {
    return SafeText.printable(name());
  }

  public static FieldDefinition read(JsonIn in) {
    JsonMembers field = new JsonMembers();
    for (String name : in.object("a field")) {
      if (!field.read(name, in)) {
        in.unknown(JsonMembers.NAMES);
      }
    }
    return field.toField();
  }

  public static void write(JsonOut out, FieldDefinition field) {
    field.writeMembers(out.begin()).end();
  }

  JsonOut writeMembers(JsonOut out) {
    return writeFallbacks(out.string("field", path).string("kind", kind.toString()));
  }

  JsonOut writeFallbacks(JsonOut out) {
    out.listIfAny("formerly", formerly, JsonOut::string);
    return orElse == null ? out : out.raw("orElse", orElse);
  }

  /**
   * Adds the path and the kind to a digest's input. Former paths and the default are left out, so
   * that a resent batch keeps its digest, and a cursor stays valid, after the user adds them.
   */
  BytesOut addTo(BytesOut hashed) {
    return hashed.bytes(SortableText.encode(path)).string(kind.toString());
  }

  private static void checkPath(String path) {
    if (path.length() > Limits.PATH_CHARS
        || path.startsWith(".")
        || path.endsWith(".")
        || path.contains("..")) {
      throw new IllegalArgumentException(
          "A field's path is names joined by dots, in at most 1,024 characters, but it is "
              + SafeText.quoted(path)
              + ".");
    }
  }

  /** Collects the JSON members that describe a field, from an object that has other members too. */
  public static final class JsonMembers {
    static final String NAMES = "field, kind, formerly, orElse";

    private @Nullable String path;
    private @Nullable String kind;
    private List<String> formerly = List.of();
    private @Nullable String orElse;

    /** Reads the member if it is part of a field's description, and returns whether it was. */
    public boolean read(String name, JsonIn in) {
      switch (name) {
        case "field" -> path = in.string();
        case "kind" -> kind = in.string();
        case "formerly" -> formerly = in.list(JsonIn::string, Limits.FORMER_PATHS);
        case "orElse" -> orElse = in.value().text();
        default -> {
          return false;
        }
      }
      return true;
    }

    boolean isEmpty() {
      return path == null && kind == null && formerly.isEmpty() && orElse == null;
    }

    FieldDefinition toField() {
      JsonIn.required(path, "field");
      return toField(FieldKind.named(JsonIn.required(kind, "kind")));
    }

    public FieldDefinition toField(FieldKind knownKind) {
      return new FieldDefinition(JsonIn.required(path, "field"), knownKind, formerly, orElse);
    }
  }
}
