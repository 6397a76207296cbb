package dev.stagebatch;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.internal.binding.AssignedValue;
import dev.stagebatch.internal.binding.FieldUse;
import dev.stagebatch.internal.codec.CodecWarnings;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.json.CompactJson;
import dev.stagebatch.internal.resource.ResourceKeys;
import dev.stagebatch.internal.resource.StoredResource;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** Implements {@link Resources#set}: changes one member of a stored value, and keeps the rest. */
final class FieldAssignment<T> {

  private final ResourceType<T> type;
  private final ResourceKey key;
  private final AssignedValue value;

  /** Checks the field, so that a mistake fails before any request. */
  FieldAssignment(ResourceType<T> type, String id, Field<?> field, @Nullable Object value) {
    this.type = type;
    this.key = type.key(id);
    this.value =
        new AssignedValue(requireNonNull(field, "field").boundTo(type, FieldUse.SET), value);
  }

  boolean applyIn(Transaction tx) {
    StoredResource stored = tx.find(type.asStored(StoredCodec.WITH_REFS), key.id()).orElse(null);
    if (stored == null) {
      return false;
    }
    Set<ResourceKey> refs = new TreeSet<>(ResourceKeys.ORDER);
    refs.addAll(requireNonNull(stored.refs()));
    T before;
    try {
      before = decode(stored.json());
      type.referencesOf(key, before).forEach(refs::remove);
    } catch (RuntimeException unreadable) {
      before = null; // the new value may be what mends it
    }
    String json = assign(stored.json(), before);
    T changed = decode(json);
    if (!type.keyOf(changed).equals(key)) {
      throw new IllegalArgumentException(
          "Cannot set a field of %s, since its id would then be %s. Delete it and create another."
              .formatted(key, SafeText.quoted(type.keyOf(changed).id())));
    }
    refs.addAll(type.referencesOf(key, changed));
    tx.apply(new BatchRequest(null, List.of(type.writeJson(key, json, List.copyOf(refs)))));
    return true;
  }

  private String assign(String json, @Nullable T before) {
    try {
      return value
          .editor()
          .set(json, value.encodeFor(before), () -> before == null ? "{}" : serialize(before));
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException("Cannot set a field of " + key + ". " + e.getMessage(), e);
    } catch (RuntimeException serializerFailed) {
      throw MappingFailures.of("write", key, serializerFailed);
    }
  }

  private String serialize(T resource) {
    return CompactJson.of(
            value.serializeUnchecked(resource).orElseGet(() -> type.codec().encode(resource)))
        .text();
  }

  /**
   * Decodes without the warnings about what a write would drop, because this write drops nothing.
   */
  private T decode(String json) {
    return CodecWarnings.withoutReadWarnings(() -> type.decode(new StoredResource(key, 0, json)));
  }
}
