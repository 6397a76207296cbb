package dev.stagebatch;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.json.JacksonVersion;
import dev.stagebatch.internal.json.JsonText;
import dev.stagebatch.internal.limits.Limits;
import dev.stagebatch.internal.resource.Content;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.function.Function;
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
  private final Function<? super T, String> id;
  private final List<Function<? super T, ? extends Collection<ResourceKey>>> references;

  private ResourceType(
      String name,
      JsonCodec<T> codec,
      Function<? super T, String> id,
      List<Function<? super T, ? extends Collection<ResourceKey>>> references) {
    JacksonVersion.require();
    this.name = Limits.checkName("type name", name);
    this.codec = requireNonNull(codec, "codec");
    this.id = requireNonNull(id, "id");
    this.references = references;
  }

  /**
   * Returns a type with the default codec. It keeps a record's components and every field with a
   * public accessor, with digits, scale, offsets and zones, and logs a warning if a class still
   * cannot come back whole. Reading ignores fields that the class lacks.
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
    return new ResourceType<>(name, codec, id, List.of());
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
    return new ResourceType<>(name, codec, id, List.copyOf(more));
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

  Op encode(Operation.Kind kind, T value, long expectedVersion) {
    requireNonNull(value, "value");
    ResourceKey key =
        key(
            requireNonNull(
                id.apply(value), () -> "The id of a value of type " + name + " is null."));
    String json;
    try {
      json = requireNonNull(codec.encode(value), "the codec returned null");
    } catch (RuntimeException e) {
      throw MappingFailures.of("write", key, e);
    }
    try {
      return new Op(
          kind, key, Content.of(JsonText.of(json), referencesOf(key, value)), expectedVersion);
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException("Cannot write " + key + ". " + e.getMessage(), e);
    }
  }

  T decode(ResourceKey key, String json) {
    try {
      return requireNonNull(codec.decode(json), "the value is null");
    } catch (RuntimeException e) {
      throw MappingFailures.of("read", key, e);
    }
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
}
