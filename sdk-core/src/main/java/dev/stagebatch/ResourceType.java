package dev.stagebatch;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.binding.FieldBinder;
import dev.stagebatch.internal.binding.FieldUse;
import dev.stagebatch.internal.codec.CodecWarnings;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.field.FieldPath;
import dev.stagebatch.internal.field.Increment;
import dev.stagebatch.internal.field.IndexDefinition;
import dev.stagebatch.internal.json.JacksonVersionCheck;
import dev.stagebatch.internal.json.JsonOut;
import dev.stagebatch.internal.json.JsonText;
import dev.stagebatch.internal.resource.ResourceContent;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Ties a type name in the store to a class, and says how to get a value's id and references. It is
 * immutable: each call returns a new type. Keep it in a constant.
 *
 * @param <T> the class of the values
 */
public final class ResourceType<T> {
  private final String name;
  private final JsonCodec<T> codec;
  private final FieldBinder binder;
  private final Function<? super T, String> id;
  private final List<Function<? super T, ? extends Collection<ResourceKey>>> references;
  private final List<IndexDefinition> indexes;

  private ResourceType(
      String name,
      JsonCodec<T> codec,
      FieldBinder binder,
      Function<? super T, String> id,
      List<Function<? super T, ? extends Collection<ResourceKey>>> references,
      List<IndexDefinition> indexes) {
    JacksonVersionCheck.require();
    this.name = Limits.checkName("type name", name);
    this.codec = requireNonNull(codec, "codec");
    this.binder = binder;
    this.id = requireNonNull(id, "id");
    this.references = references;
    this.indexes = indexes;
  }

  /**
   * Returns a type with the default codec. It keeps a record's components and every field with a
   * public accessor, with digits, scale, offsets and zones, and logs a warning if a class still
   * cannot come back whole. Reading drops the members that the class lacks, with a warning.
   *
   * @throws IllegalArgumentException unless the name is 1 to 64 letters, digits, {@code _}, {@code
   *     -} or {@code .}
   */
  public static <T> ResourceType<T> of(
      String name, Class<T> valueClass, Function<? super T, String> id) {
    return of(name, JsonCodec.of(JacksonCodec.sharedMapper(), valueClass), id);
  }

  /** Returns a type with your own codec. */
  public static <T> ResourceType<T> of(
      String name, JsonCodec<T> codec, Function<? super T, String> id) {
    FieldBinder binder =
        new FieldBinder(
            name,
            () -> codec instanceof JacksonCodec<T> jackson ? jackson.members() : null,
            () -> codec.encode(codec.decode("{}")));
    return new ResourceType<>(name, codec, binder, id, List.of(), List.of());
  }

  /** Adds a reference to the target type. A null id means that the value has none. */
  public ResourceType<T> references(
      ResourceType<?> target, Function<? super T, @Nullable String> id) {
    return references(requireNonNull(target, "target").name, id);
  }

  /** Adds a reference by the target's name, for a type that refers to itself or is in a cycle. */
  public ResourceType<T> references(String targetName, Function<? super T, @Nullable String> id) {
    Limits.checkName("type name", targetName);
    requireNonNull(id, "id");
    return referencesAll(
        value -> {
          String target = id.apply(value);
          return target == null ? List.of() : List.of(new ResourceKey(targetName, target));
        });
  }

  /** Adds any number of references, to any types. */
  public ResourceType<T> referencesAll(
      Function<? super T, ? extends Collection<ResourceKey>> keys) {
    List<Function<? super T, ? extends Collection<ResourceKey>>> more = new ArrayList<>(references);
    more.add(requireNonNull(keys, "keys"));
    return new ResourceType<>(name, codec, binder, id, List.copyOf(more), indexes);
  }

  /**
   * Adds an index, which makes some queries cheap and changes no result. It serves equality or
   * {@code in} on its first fields, and then a range, a prefix or an order on the next. The store
   * takes it up with this type's next write or query, and keeps it up for every writer.
   *
   * @throws IllegalArgumentException unless there are 1 to 4 different fields that the class can
   *     have, or if the type then has more than 16 indexes and unique keys
   */
  public ResourceType<T> index(Field<?>... fields) {
    return withIndex(fields, false);
  }

  /**
   * Adds a unique key, which is also an index: after each batch, no two resources may agree in all
   * of these fields. A resource is exempt if one of them is missing or an array. A clash is an
   * {@link Violation.Kind#ALREADY_EXISTS} whose {@code related()} is the other holder. The store
   * takes the key up with this type's next write, and holds every writer to it.
   *
   * @throws IllegalArgumentException as {@link #index} does
   */
  public ResourceType<T> unique(Field<?>... fields) {
    return withIndex(fields, true);
  }

  /** Returns the name of the type in the store. */
  public String name() {
    return name;
  }

  /** Returns the key of the resource of this type with that id. */
  public ResourceKey key(String id) {
    return new ResourceKey(name, id);
  }

  @Override
  public String toString() {
    return name;
  }

  JsonCodec<T> codec() {
    return codec;
  }

  List<IndexDefinition> indexes() {
    return indexes;
  }

  FieldBinder binder() {
    return binder;
  }

  Op.Add increment(String resourceId, Field<?> field, Number amount) {
    FieldBinder.Bound bound = field.boundTo(this, FieldUse.INCREMENT);
    return new Op.Add(
        key(resourceId),
        Increment.of(
            bound.path(), bound.writtenPath(), amount, field.valueClass(), bound.propertyClass()),
        indexes);
  }

  Op require(String resourceId, Condition condition) {
    return new Op.Require(key(resourceId), condition.boundTo(this), indexes);
  }

  /** Returns a type that reads each of these resources as its id, whatever its value holds. */
  ResourceType<String> asIds() {
    return of(name, IdCodec.INSTANCE, Function.identity());
  }

  Op write(T value, long expectedVersion) {
    return encode(value, (key, content) -> new Op.Write(key, content, expectedVersion, indexes));
  }

  Op create(T value) {
    return encode(value, (key, content) -> new Op.Create(key, content, indexes));
  }

  Op delete(String resourceId, long expectedVersion) {
    return new Op.Delete(key(resourceId), expectedVersion, indexes);
  }

  Op check(String resourceId, long expectedVersion) {
    return new Op.Check(key(resourceId), expectedVersion, indexes);
  }

  private Op encode(T value, BiFunction<ResourceKey, ResourceContent, Op> toOperation) {
    requireNonNull(value, "value");
    ResourceKey key =
        key(
            requireNonNull(
                id.apply(value), () -> "The id of a value of type " + name + " is null."));
    String json;
    try {
      json = requireNonNull(codec.encode(value), "the codec returned null");
    } catch (CodecWarnings.StrictModeException e) {
      throw e;
    } catch (RuntimeException e) {
      throw MappingFailures.of("write", key, e);
    }
    try {
      return toOperation.apply(
          key, ResourceContent.of(JsonText.of(json), referencesOf(key, value)));
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException("Cannot write " + key + ". " + e.getMessage(), e);
    }
  }

  T decode(ResourceKey key, String json) {
    try {
      return requireNonNull(
          codec.decode(codec instanceof IdCodec ? key.id() : json), "the value is null");
    } catch (RuntimeException e) {
      throw MappingFailures.of("read", key, e);
    }
  }

  private ResourceType<T> withIndex(Field<?>[] fields, boolean unique) {
    FieldUse use = unique ? FieldUse.UNIQUE_KEY : FieldUse.LOOKUP;
    List<FieldPath> paths =
        Stream.of(fields)
            .map(field -> requireNonNull(field, "field").boundTo(this, use).path())
            .toList();
    // Every index ends with the id anyway.
    boolean endsWithId =
        !unique && paths.size() > 1 && paths.indexOf(FieldPath.ID) == paths.size() - 1;
    Set<IndexDefinition> more = new LinkedHashSet<>(indexes);
    more.add(
        new IndexDefinition(name, endsWithId ? paths.subList(0, paths.size() - 1) : paths, unique));
    if (more.size() > Limits.INDEXES) {
      throw new IllegalArgumentException(
          "A type may have at most 16 indexes and unique keys, and " + name + " has them already.");
    }
    return new ResourceType<>(name, codec, binder, id, references, List.copyOf(more));
  }

  private List<ResourceKey> referencesOf(ResourceKey key, T value) {
    List<ResourceKey> all = new ArrayList<>();
    for (Function<? super T, ? extends Collection<ResourceKey>> reference : references) {
      for (ResourceKey target :
          requireNonNull(reference.apply(value), () -> "The references of " + key + " are null.")) {
        all.add(requireNonNull(target, () -> "A reference of " + key + " is null."));
      }
    }
    return all;
  }

  /** Is handed a resource's id in place of its value. */
  private enum IdCodec implements JsonCodec<String> {
    INSTANCE;

    @Override
    public String encode(String value) {
      return JsonOut.quoted(value);
    }

    @Override
    public String decode(String json) {
      return json;
    }
  }
}
