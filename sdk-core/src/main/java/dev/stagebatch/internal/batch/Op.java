package dev.stagebatch.internal.batch;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.Operation;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.field.Filter;
import dev.stagebatch.internal.field.Increment;
import dev.stagebatch.internal.field.IndexDefinition;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;
import dev.stagebatch.internal.json.JsonText;
import dev.stagebatch.internal.resource.ResourceContent;
import dev.stagebatch.internal.resource.ResourceKeys;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * An operation, as it travels and as one line of an import or export file.
 *
 * @param content what to store; null unless it writes a whole value
 * @param expectedVersion the version required before the batch, or {@link #ANY_VERSION}
 * @param increment if it is one; its kind is then {@code UPDATE}
 * @param condition if it is a {@code require}; its kind is then {@code CHECK}
 * @param indexes those of its type, which travel beside it and are no part of what it is
 */
public record Op(
    Operation.Kind kind,
    ResourceKey key,
    @Nullable ResourceContent content,
    long expectedVersion,
    @Nullable Increment increment,
    @Nullable Filter condition,
    List<IndexDefinition> indexes)
    implements Operation {
  public static final long ANY_VERSION = -1;
  private static final int FRAME_BYTES = 70;

  /** With the largest value, and ids that are all escapes, so many still fit. */
  private static final int FEW_REFERENCES = 1000;

  public Op {
    // Operations are made far more often than one is anywhere near the limit.
    if (content == null
        ? condition != null || increment != null
        : content.refs().size() > FEW_REFERENCES) {
      checkSize(size(key, content, increment, condition));
    }
  }

  public Op(
      Operation.Kind kind,
      ResourceKey key,
      @Nullable ResourceContent content,
      long expectedVersion) {
    this(kind, key, content, expectedVersion, null, null, List.of());
  }

  public static Op incrementing(
      ResourceKey key, Increment increment, List<IndexDefinition> indexes) {
    return new Op(Kind.UPDATE, key, null, ANY_VERSION, increment, null, indexes);
  }

  public static Op requiring(ResourceKey key, Filter condition, List<IndexDefinition> indexes) {
    return new Op(Kind.CHECK, key, null, ANY_VERSION, null, condition, indexes);
  }

  /** Returns what this increment makes of a resource's content, which is null if it is absent. */
  public ResourceContent addTo(@Nullable ResourceContent before) throws Increment.NoSumException {
    if (before == null) {
      throw new Increment.NoSumException("the resource does not exist");
    }
    String json = requireNonNull(increment).applyTo(before.value().text());
    try {
      ResourceContent sum =
          new ResourceContent(JsonText.of(json), before.refs(), before.refsDigest());
      checkSize(size(key, sum, null, null));
      return sum;
    } catch (IllegalArgumentException pastALimit) {
      throw new Increment.NoSumException("the value would then be past a limit");
    }
  }

  @Override
  public Optional<String> json() {
    return content == null ? Optional.empty() : Optional.of(content.value().text());
  }

  /** Returns the bytes that this takes in a request, or slightly more. */
  public int size() {
    return size(key, content, increment, condition);
  }

  /** Returns the value of the {@code op} key. */
  public String verb() {
    return switch (kind) {
      case WRITE -> "write";
      case CREATE -> "create";
      case UPDATE -> increment == null ? "update" : "increment";
      case DELETE -> "delete";
      case CHECK -> condition == null ? "check" : "require";
    };
  }

  /** The inverse of {@link #verb()}, as far as the kind goes. */
  public static Operation.Kind kindOf(String verb) {
    return switch (verb) {
      case "write" -> Kind.WRITE;
      case "create" -> Kind.CREATE;
      case "update", "increment" -> Kind.UPDATE;
      case "delete" -> Kind.DELETE;
      case "check", "require" -> Kind.CHECK;
      default ->
          throw new IllegalArgumentException(
              "\"op\" must be write, create, update, delete, check, increment or require, not "
                  + SafeText.quoted(verb)
                  + ".");
    };
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Op that
        && kind == that.kind
        && key.equals(that.key)
        && Objects.equals(content, that.content)
        && expectedVersion == that.expectedVersion
        && Objects.equals(increment, that.increment)
        && Objects.equals(condition, that.condition);
  }

  @Override
  public int hashCode() {
    return Objects.hash(kind, key, content, expectedVersion, increment, condition);
  }

  /** Leaves the value out, so that it is safe to log. */
  @Override
  public String toString() {
    return verb() + " " + key;
  }

  public static Op read(JsonIn in) {
    return OpJson.read(in);
  }

  public static void write(JsonOut out, Op op) {
    OpJson.write(out, op);
  }

  /** Writes a stored resource as one line of an export. */
  public static void writeLine(JsonOut out, ResourceKey key, String json, List<ResourceKey> refs) {
    OpJson.writeContent(ResourceKeys.writeMembers(out.begin(), key), json, refs).end().newline();
  }

  private static void checkSize(int size) {
    if (size > Limits.OPERATION_BYTES) {
      throw new IllegalArgumentException(
          "One operation may take at most 15 MiB, references included.");
    }
  }

  private static int size(
      ResourceKey key,
      @Nullable ResourceContent content,
      @Nullable Increment increment,
      @Nullable Filter condition) {
    return FRAME_BYTES
        + ResourceKeys.size(key)
        + (content == null ? 0 : content.size())
        + (increment == null ? 0 : increment.size())
        + (condition == null ? 0 : JsonOut.bytes(condition::write).length);
  }
}
