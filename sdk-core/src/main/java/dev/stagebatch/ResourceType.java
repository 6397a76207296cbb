package dev.stagebatch;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.binding.FieldBinder;
import dev.stagebatch.internal.binding.FieldUse;
import dev.stagebatch.internal.codec.CodecWarnings;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.field.FieldDefinition;
import dev.stagebatch.internal.field.Filter;
import dev.stagebatch.internal.field.Increment;
import dev.stagebatch.internal.field.IndexDefinition;
import dev.stagebatch.internal.field.IndexDefinition.Role;
import dev.stagebatch.internal.json.CompactJson;
import dev.stagebatch.internal.json.JacksonVersionCheck;
import dev.stagebatch.internal.resource.ResourceContent;
import dev.stagebatch.internal.resource.StoredResource;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Maps a type name in the store to your class, and defines how to get a value's id and references.
 *
 * <pre>{@code
 * static final ResourceType<Customer> CUSTOMER =
 *     ResourceType.of("customer", Customer.class, Customer::id);
 * static final ResourceType<Order> ORDER =
 *     ResourceType.of("order", Order.class, Order::id).references(CUSTOMER, Order::customerId);
 * }</pre>
 *
 * <p>References work like foreign keys: the store rejects a batch that would leave one dangling. A
 * type is immutable, so methods such as {@link #index} return a new type. Keep it in a constant.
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
   * Returns a type that uses the default Jackson codec. The codec stores a record's components and
   * every field with a public accessor, and preserves digits, scale, offsets and time zones. It
   * logs a warning if a value would not read back unchanged. When reading, it drops JSON fields
   * that the class lacks, and logs a warning.
   *
   * @throws IllegalArgumentException unless the name is 1 to 64 ASCII letters, digits, {@code _},
   *     {@code -} or {@code .}, starting with a letter or digit
   */
  public static <T> ResourceType<T> of(
      String name, Class<T> valueClass, Function<? super T, String> id) {
    return of(name, JsonCodec.of(JacksonCodec.sharedMapper(), valueClass), id);
  }

  /** Returns a type that converts its values with the given codec. */
  public static <T> ResourceType<T> of(
      String name, JsonCodec<T> codec, Function<? super T, String> id) {
    FieldBinder binder =
        new FieldBinder(
            name,
            () -> codec instanceof JacksonCodec<T> jackson ? jackson.members() : null,
            () -> codec.encode(codec.decode("{}")));
    return new ResourceType<>(name, codec, binder, id, List.of(), List.of());
  }

  /**
   * Lets each value refer to one resource of type {@code target}. {@code id} returns the referenced
   * resource's id, or null for none.
   */
  public ResourceType<T> references(
      ResourceType<?> target, Function<? super T, @Nullable String> id) {
    return references(requireNonNull(target, "target").name, id);
  }

  /** Adds a reference by type name, for types that refer to themselves or to each other. */
  public ResourceType<T> references(String targetName, Function<? super T, @Nullable String> id) {
    Limits.checkName("type name", targetName);
    requireNonNull(id, "id");
    return referencesAll(
        value -> {
          String target = id.apply(value);
          return target == null ? List.of() : List.of(new ResourceKey(targetName, target));
        });
  }

  /** Lets each value refer to all the resources, of any types, that {@code keys} returns. */
  public ResourceType<T> referencesAll(
      Function<? super T, ? extends Collection<ResourceKey>> keys) {
    List<Function<? super T, ? extends Collection<ResourceKey>>> extended =
        new ArrayList<>(references);
    extended.add(requireNonNull(keys, "keys"));
    return new ResourceType<>(name, codec, binder, id, List.copyOf(extended), indexes);
  }

  /**
   * Adds an index, which speeds up queries and never changes their results. The index supports
   * {@code is} or {@code in} on its leading fields, followed by a comparison such as {@code
   * atLeast}, a {@code startsWith} or an ordering on the next field. One of the fields may be an
   * array, for {@code is} and {@code in}. The client registers the index with this type's next
   * write, or with its next query if the client has write access. The store then maintains the
   * index for all writers.
   *
   * @throws IllegalArgumentException unless there are 1 to 4 different fields that the class can
   *     have, or if the type would have more than 16 indexes and unique keys
   */
  public ResourceType<T> index(Field<?>... fields) {
    List<FieldDefinition> paths = bind(fields, FieldUse.LOOKUP);
    // A trailing id field is redundant, because every index entry ends with the id.
    boolean endsWithId = paths.size() > 1 && paths.indexOf(FieldDefinition.ID) == paths.size() - 1;
    return with(
        new IndexDefinition(name, endsWithId ? paths.subList(0, paths.size() - 1) : paths, false));
  }

  /**
   * Adds a unique key: an index in which no two resources may have the same values in all fields.
   * The key does not apply to a resource in which one of the fields is missing or is an array.
   *
   * <p>The client registers the key with this type's next write. The store then checks it at the
   * end of every writer's batches. A duplicate causes {@link Violation.Kind#ALREADY_EXISTS}, and
   * {@link Violation#related} returns the resource that already has the values.
   *
   * @throws IllegalArgumentException in the same cases as {@link #index}
   */
  public ResourceType<T> unique(Field<?>... fields) {
    return with(new IndexDefinition(name, bind(fields, FieldUse.UNIQUE_KEY), true));
  }

  /**
   * Adds a {@linkplain #unique unique key} that binds only the resources that match the condition.
   * For example, {@code uniqueWhere(DELETED_AT.isMissing(), EMAIL)} frees a deleted user's email.
   *
   * @throws IllegalArgumentException in the same cases as {@link #index} and {@link Query#where}
   */
  public ResourceType<T> uniqueWhere(Condition condition, Field<?>... fields) {
    Filter where = requireNonNull(condition, "condition").boundTo(this);
    return with(
        new IndexDefinition(name, bind(fields, FieldUse.UNIQUE_KEY), Role.UNIQUE_KEY, where));
  }

  /**
   * Has the store delete each resource within a minute after the time in this field. A resource
   * stays while its time is missing or is an array, and while another resource refers to it. Reads
   * return a resource until it is deleted.
   *
   * <p>The client registers the expiry with this type's next write. From then on it applies to the
   * resources of all writers, existing ones included, until an operator drops it like an index.
   *
   * @throws IllegalArgumentException if the field is not a time or has a default, if this type has
   *     another expiry, or in the same cases as {@link #index}
   */
  public ResourceType<T> expiresAt(Field<?> time) {
    FieldDefinition path = requireNonNull(time, "time").boundTo(this, FieldUse.RANGE_BEFORE).path();
    IndexDefinition expiry = new IndexDefinition(name, List.of(path), Role.EXPIRY, null);
    if (indexes.stream().anyMatch(other -> other.expires() && !other.equals(expiry))) {
      throw new IllegalArgumentException("A type may have one expiry, and " + name + " has one.");
    }
    return with(expiry);
  }

  /** Returns the name of the type in the store. */
  public String name() {
    return name;
  }

  /** Returns the key of the resource that has this type and the given id. */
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
            bound.path(), bound.writtenPath(), amount, bound.valueClass(), bound.propertyClass()),
        indexes);
  }

  Op require(String resourceId, Condition condition) {
    return new Op.Require(key(resourceId), condition.boundTo(this), withoutExpiry());
  }

  /** Returns a view of this type that reads each resource as it is stored, without decoding it. */
  ResourceType<StoredResource> asStored(StoredCodec view) {
    return new ResourceType<>(name, view, binder, stored -> stored.key().id(), List.of(), indexes);
  }

  ResourceType<T> withCodec(JsonCodec<T> wrapper) {
    return new ResourceType<>(name, wrapper, binder, id, references, indexes);
  }

  Op write(T value, long expectedVersion) {
    return encode(value, (key, content) -> new Op.Write(key, content, expectedVersion, indexes));
  }

  Op writeJson(ResourceKey resource, String json, List<ResourceKey> refs) {
    return toOperation(
        resource,
        json,
        () -> refs,
        (key, content) -> new Op.Write(key, content, Op.ANY_VERSION, indexes));
  }

  Op create(T value) {
    return encode(value, (key, content) -> new Op.Create(key, content, indexes));
  }

  Op createIfAbsent(T value) {
    return encode(value, (key, content) -> new Op.CreateIfAbsent(key, content, indexes));
  }

  Op delete(String resourceId, long expectedVersion) {
    return new Op.Delete(key(resourceId), expectedVersion, indexes);
  }

  Op check(String resourceId, long expectedVersion) {
    return new Op.Check(key(resourceId), expectedVersion, withoutExpiry());
  }

  /** An operation that changes nothing must not start the deletion of resources. */
  private List<IndexDefinition> withoutExpiry() {
    return indexes.stream().filter(index -> !index.expires()).toList();
  }

  private Op encode(T value, BiFunction<ResourceKey, ResourceContent, Op> toOperation) {
    requireNonNull(value, "value");
    ResourceKey key = keyOf(value);
    String json;
    try {
      json = requireNonNull(codec.encode(value), "the codec returned null");
    } catch (CodecWarnings.StrictModeException e) {
      throw e;
    } catch (RuntimeException e) {
      throw MappingFailures.of("write", key, e);
    }
    return toOperation(key, json, () -> referencesOf(key, value), toOperation);
  }

  private static Op toOperation(
      ResourceKey key,
      String json,
      Supplier<List<ResourceKey>> refs,
      BiFunction<ResourceKey, ResourceContent, Op> toOperation) {
    try {
      return toOperation.apply(key, ResourceContent.of(CompactJson.of(json), refs.get()));
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException("Cannot write " + key + ". " + e.getMessage(), e);
    }
  }

  ResourceKey keyOf(T value) {
    return key(
        requireNonNull(id.apply(value), () -> "The id of a value of type " + name + " is null."));
  }

  @SuppressWarnings("unchecked") // only asStored() uses that codec, and its T is StoredResource
  T decode(StoredResource stored) {
    try {
      return codec instanceof StoredCodec
          ? (T) stored
          : requireNonNull(codec.decode(stored.json()), "the value is null");
    } catch (RuntimeException e) {
      throw MappingFailures.of("read", stored.key(), e);
    }
  }

  private List<FieldDefinition> bind(Field<?>[] fields, FieldUse use) {
    return Stream.of(fields)
        .map(field -> requireNonNull(field, "field").boundTo(this, use).path())
        .toList();
  }

  private ResourceType<T> with(IndexDefinition index) {
    Set<IndexDefinition> extended = new LinkedHashSet<>(indexes);
    extended.add(index);
    if (extended.size() > Limits.INDEXES) {
      throw new IllegalArgumentException(
          "A type may have at most 16 indexes and unique keys, and " + name + " has them already.");
    }
    return new ResourceType<>(name, codec, binder, id, references, List.copyOf(extended));
  }

  List<ResourceKey> referencesOf(ResourceKey key, T value) {
    List<ResourceKey> all = new ArrayList<>();
    for (Function<? super T, ? extends Collection<ResourceKey>> reference : references) {
      for (ResourceKey target :
          requireNonNull(reference.apply(value), () -> "The references of " + key + " are null.")) {
        all.add(requireNonNull(target, () -> "A reference of " + key + " is null."));
      }
    }
    return all;
  }
}
