package dev.stagebatch.internal.batch;

import dev.stagebatch.Operation;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.field.IndexDefinition;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;
import dev.stagebatch.internal.json.JsonText;
import dev.stagebatch.internal.limits.Limits;
import dev.stagebatch.internal.resource.Content;
import dev.stagebatch.internal.resource.Keys;
import dev.stagebatch.internal.text.Texts;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * An operation, as it travels and as one line of an import or export file.
 *
 * @param content what to store; null for a delete or a check
 * @param expectedVersion the version required before the batch, or {@link #ANY_VERSION}
 * @param indexes those of its type, which travel beside it and are no part of what it is
 */
public record Op(
    Operation.Kind kind,
    ResourceKey key,
    @Nullable Content content,
    long expectedVersion,
    List<IndexDefinition> indexes)
    implements Operation {
  public static final long ANY_VERSION = -1;
  private static final int FRAME_BYTES = 70;

  public Op {
    if (content != null && size(key, content) > Limits.OPERATION_BYTES) {
      throw new IllegalArgumentException(
          "One operation may take at most 15 MiB, references included.");
    }
  }

  public Op(Operation.Kind kind, ResourceKey key, @Nullable Content content, long expectedVersion) {
    this(kind, key, content, expectedVersion, List.of());
  }

  @Override
  public Optional<String> json() {
    return content == null ? Optional.empty() : Optional.of(content.value().text());
  }

  /** Returns the bytes that this takes in a request, or slightly more. */
  public int size() {
    return size(key, content);
  }

  /** Returns the value of the {@code op} key. */
  public String verb() {
    return switch (kind) {
      case WRITE -> "write";
      case CREATE -> "create";
      case UPDATE -> "update";
      case DELETE -> "delete";
      case CHECK -> "check";
    };
  }

  /** The inverse of {@link #verb()}. */
  public static Operation.Kind kindOf(String verb) {
    return switch (verb) {
      case "write" -> Kind.WRITE;
      case "create" -> Kind.CREATE;
      case "update" -> Kind.UPDATE;
      case "delete" -> Kind.DELETE;
      case "check" -> Kind.CHECK;
      default ->
          throw new IllegalArgumentException(
              "\"op\" must be write, create, update, delete or check, not "
                  + Texts.quoted(verb)
                  + ".");
    };
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Op that
        && kind == that.kind
        && key.equals(that.key)
        && Objects.equals(content, that.content)
        && expectedVersion == that.expectedVersion;
  }

  @Override
  public int hashCode() {
    return Objects.hash(kind, key, content, expectedVersion);
  }

  /** Leaves the value out, so that it is safe to log. */
  @Override
  public String toString() {
    return verb() + " " + key;
  }

  public static Op read(JsonIn in) {
    Kind kind = Kind.WRITE;
    String type = null;
    String id = null;
    JsonText value = null;
    List<ResourceKey> refs = null;
    Long version = null;
    for (String name : in.object("an operation")) {
      switch (name) {
        case "op" -> kind = kindOf(in.string());
        case "type" -> type = in.string();
        case "id" -> id = in.id();
        case "value" -> value = in.value();
        // Repeats do not count as references, but memory must stay bounded.
        case "refs" -> refs = in.optional(list -> list.list(Keys::read, 10 * Limits.REFERENCES));
        case "expectedVersion" -> version = in.optional(JsonIn::number);
        default -> in.unknown("op, type, id, value, refs, expectedVersion");
      }
    }
    return of(kind, Keys.required(type, id), value, refs == null ? List.of() : refs, version);
  }

  public static void write(JsonOut out, Op op) {
    Keys.writeMembers(out.begin().string("op", op.verb()), op.key);
    if (op.content != null) {
      writeContent(out, op.content.value().text(), op.content.refs());
    }
    if (op.expectedVersion != ANY_VERSION) {
      out.number("expectedVersion", op.expectedVersion);
    }
    out.end();
  }

  /** Writes a stored resource as one line of an export. */
  public static void writeLine(JsonOut out, ResourceKey key, String json, List<ResourceKey> refs) {
    writeContent(Keys.writeMembers(out.begin(), key), json, refs).end().newline();
  }

  private static JsonOut writeContent(JsonOut out, String json, List<ResourceKey> refs) {
    return out.raw("value", json).listIfAny("refs", refs, Keys::write);
  }

  private static Op of(
      Kind kind,
      ResourceKey key,
      @Nullable JsonText value,
      List<ResourceKey> refs,
      @Nullable Long version) {
    if (kind == Kind.UPDATE || kind == Kind.CHECK) {
      JsonIn.required(version, "expectedVersion");
    } else if (kind == Kind.CREATE && version != null) {
      throw new IllegalArgumentException("A create takes no \"expectedVersion\".");
    }
    long expected = version == null ? ANY_VERSION : version;
    if (kind == Kind.DELETE || kind == Kind.CHECK) {
      if (value != null || !refs.isEmpty()) {
        throw new IllegalArgumentException(
            "A delete or a check takes no \"value\" and no \"refs\".");
      }
      return new Op(kind, key, null, expected);
    }
    Content content = Content.of(JsonIn.required(value, "value"), refs);
    return new Op(
        kind == Kind.WRITE && version != null ? Kind.UPDATE : kind, key, content, expected);
  }

  private static int size(ResourceKey key, @Nullable Content content) {
    return FRAME_BYTES + Keys.size(key) + (content == null ? 0 : content.size());
  }
}
