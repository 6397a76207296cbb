package dev.stagebatch.internal.batch;

import dev.stagebatch.Operation;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.field.Filter;
import dev.stagebatch.internal.field.Increment;
import dev.stagebatch.internal.field.IndexDefinition;
import dev.stagebatch.internal.json.CompactJson;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;
import dev.stagebatch.internal.resource.ResourceContent;
import dev.stagebatch.internal.resource.ResourceKeys;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * One operation of a batch, as sent in a request or written as a line of an import or export file.
 *
 * <p>Each kind of operation is a subclass, which encodes and hashes itself through the abstract
 * methods here. Code that must handle every kind switches over the {@link Verb} with no default, so
 * a new kind does not compile until all such code handles it. Use {@code instanceof} only for work
 * that belongs to one kind alone.
 */
public abstract sealed class Op implements Operation {
  /** The expected version of an operation that applies to a resource at any version. */
  public static final long ANY_VERSION = -1;

  private final ResourceKey key;
  private final long expectedVersion;
  private final List<IndexDefinition> indexes;

  /** An operation's name in JSON and in the digest. The parser picks the subclass by this name. */
  public enum Verb {
    WRITE("write", Kind.WRITE),
    CREATE("create", Kind.CREATE),
    CREATE_IF_ABSENT("createIfAbsent", Kind.CREATE),
    UPDATE("update", Kind.UPDATE),
    DELETE("delete", Kind.DELETE),
    CHECK("check", Kind.CHECK),
    INCREMENT("increment", Kind.UPDATE),
    REQUIRE("require", Kind.CHECK),
    SEQUENCE("sequence", Kind.CHECK);

    private final String text;
    private final Kind kind;

    Verb(String text, Kind kind) {
      this.text = text;
      this.kind = kind;
    }

    public boolean changesResource() {
      return kind != Kind.CHECK;
    }

    @Override
    public String toString() {
      return text;
    }
  }

  private Op(ResourceKey key, long expectedVersion, List<IndexDefinition> indexes) {
    this.key = key;
    this.expectedVersion = expectedVersion;
    this.indexes = indexes;
  }

  public abstract Verb verb();

  /** Returns what the operation carries besides its key and its expected version. */
  abstract OpPayload payload();

  @Override
  public final Kind kind() {
    return verb().kind;
  }

  @Override
  public final ResourceKey key() {
    return key;
  }

  /** Returns the version that the resource must have before the batch, or {@link #ANY_VERSION}. */
  public final long expectedVersion() {
    return expectedVersion;
  }

  /** Returns the indexes of the resource's type. They affect neither equality nor the digest. */
  public final List<IndexDefinition> indexes() {
    return indexes;
  }

  /** Returns the value and references that a write or a create stores, or empty for other kinds. */
  public final Optional<ResourceContent> content() {
    return payload() instanceof OpPayload.Value value
        ? Optional.of(value.content())
        : Optional.empty();
  }

  @Override
  public final Optional<String> json() {
    return content().map(content -> content.value().text());
  }

  /** Returns the bytes that the operation takes in a request, or slightly more. */
  public final int size() {
    return OpSize.of(key, payload());
  }

  @Override
  public final boolean equals(@Nullable Object other) {
    return other instanceof Op that
        && verb() == that.verb()
        && key.equals(that.key)
        && expectedVersion == that.expectedVersion
        && payload().equals(that.payload());
  }

  @Override
  public final int hashCode() {
    return Objects.hash(verb(), key, expectedVersion, payload());
  }

  /** Omits the value, so that the text is safe to log. */
  @Override
  public final String toString() {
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
    OpPayload.Value.write(ResourceKeys.writeMembers(out.begin(), key), json, refs).end().newline();
  }

  /** Creates or replaces a resource. With an expected version, its verb is {@code update}. */
  public static final class Write extends Op {
    private final OpPayload.Value value;

    public Write(
        ResourceKey key,
        ResourceContent content,
        long expectedVersion,
        List<IndexDefinition> indexes) {
      super(key, expectedVersion, indexes);
      this.value = OpSize.checkedValue(key, content);
    }

    @Override
    public Verb verb() {
      return expectedVersion() == ANY_VERSION ? Verb.WRITE : Verb.UPDATE;
    }

    @Override
    OpPayload payload() {
      return value;
    }
  }

  /** Writes a resource that must not exist. */
  public static final class Create extends Op {
    private final OpPayload.Value value;

    public Create(ResourceKey key, ResourceContent content, List<IndexDefinition> indexes) {
      super(key, ANY_VERSION, indexes);
      this.value = OpSize.checkedValue(key, content);
    }

    @Override
    public Verb verb() {
      return Verb.CREATE;
    }

    @Override
    OpPayload payload() {
      return value;
    }
  }

  /** Writes a resource if it does not exist, and otherwise changes nothing. */
  public static final class CreateIfAbsent extends Op {
    private final OpPayload.Value value;

    public CreateIfAbsent(ResourceKey key, ResourceContent content, List<IndexDefinition> indexes) {
      super(key, ANY_VERSION, indexes);
      this.value = OpSize.checkedValue(key, content);
    }

    @Override
    public Verb verb() {
      return Verb.CREATE_IF_ABSENT;
    }

    @Override
    OpPayload payload() {
      return value;
    }
  }

  /** Removes a resource, if it exists. */
  public static final class Delete extends Op {
    public Delete(ResourceKey key, long expectedVersion, List<IndexDefinition> indexes) {
      super(key, expectedVersion, indexes);
    }

    @Override
    public Verb verb() {
      return Verb.DELETE;
    }

    @Override
    OpPayload payload() {
      return OpPayload.NONE;
    }
  }

  /** Requires that a resource has the expected version, and changes nothing. */
  public static final class Check extends Op {
    public Check(ResourceKey key, long expectedVersion, List<IndexDefinition> indexes) {
      super(key, expectedVersion, indexes);
    }

    @Override
    public Verb verb() {
      return Verb.CHECK;
    }

    @Override
    OpPayload payload() {
      return OpPayload.NONE;
    }
  }

  /** Increments one number in a stored value. */
  public static final class Add extends Op {
    private final OpPayload.Addition addition;

    public Add(ResourceKey key, Increment increment, List<IndexDefinition> indexes) {
      super(key, ANY_VERSION, indexes);
      this.addition = OpSize.check(key, new OpPayload.Addition(increment));
    }

    public Increment increment() {
      return addition.increment();
    }

    /** Returns the content after the increment. {@code before} is null for an absent resource. */
    public ResourceContent addTo(@Nullable ResourceContent before)
        throws Increment.NotApplicableException {
      if (before == null) {
        throw new Increment.NotApplicableException("the resource does not exist");
      }
      String json = increment().applyTo(before.value().text());
      try {
        ResourceContent sum =
            new ResourceContent(CompactJson.of(json), before.refs(), before.refsDigest());
        return OpSize.check(key(), new OpPayload.Value(sum)).content();
      } catch (IllegalArgumentException pastALimit) {
        throw new Increment.NotApplicableException("the value would then be past a limit");
      }
    }

    @Override
    public Verb verb() {
      return Verb.INCREMENT;
    }

    @Override
    OpPayload payload() {
      return addition;
    }
  }

  /** Requires that a resource meets a condition after the whole batch, and changes nothing. */
  public static final class Require extends Op {
    private final OpPayload.Requirement requirement;

    public Require(ResourceKey key, Filter condition, List<IndexDefinition> indexes) {
      super(key, ANY_VERSION, indexes);
      this.requirement = OpSize.check(key, new OpPayload.Requirement(condition));
    }

    public Filter condition() {
      return requirement.condition();
    }

    @Override
    public Verb verb() {
      return Verb.REQUIRE;
    }

    @Override
    OpPayload payload() {
      return requirement;
    }
  }

  /**
   * Raises a sequence's last number, and never lowers it. An export has one for each sequence. The
   * key only names the sequence: no resource is involved.
   */
  public static final class RaiseSequence extends Op {
    private final OpPayload.LastNumber last;

    public RaiseSequence(String name, long last) {
      super(new ResourceKey("sequence", Limits.checkSequenceName(name)), ANY_VERSION, List.of());
      this.last = new OpPayload.LastNumber(last);
    }

    public long last() {
      return last.number();
    }

    @Override
    public Verb verb() {
      return Verb.SEQUENCE;
    }

    @Override
    OpPayload payload() {
      return last;
    }
  }
}
