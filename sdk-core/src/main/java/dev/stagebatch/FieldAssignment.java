package dev.stagebatch;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.internal.binding.FieldBinder;
import dev.stagebatch.internal.binding.FieldUse;
import dev.stagebatch.internal.codec.CodecWarnings;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.json.MemberEditor;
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
  private final MemberEditor editor;
  private final String valueJson;

  /** Checks the field and encodes the value, so that a mistake fails before any request. */
  FieldAssignment(ResourceType<T> type, String id, Field<?> field, @Nullable Object value) {
    FieldBinder.Bound bound = requireNonNull(field, "field").boundTo(type, FieldUse.SET);
    this.type = type;
    this.key = type.key(id);
    this.editor = new MemberEditor(bound.namesOnPath(), bound.path().allPaths());
    this.valueJson = bound.encodeForStorage(value);
  }

  boolean applyIn(Transaction tx) {
    StoredResource stored = tx.find(type.asStored(StoredCodec.WITH_REFS), key.id()).orElse(null);
    if (stored == null) {
      return false;
    }
    String json;
    try {
      json = editor.set(stored.json(), valueJson);
    } catch (IllegalArgumentException e) {
      throw new IllegalArgumentException("Cannot set a field of " + key + ". " + e.getMessage(), e);
    }
    T changed = decode(json);
    if (!type.keyOf(changed).equals(key)) {
      throw new IllegalArgumentException(
          "Cannot set a field of %s, since its id would then be %s. Delete it and create another."
              .formatted(key, SafeText.quoted(type.keyOf(changed).id())));
    }
    Set<ResourceKey> refs = new TreeSet<>(ResourceKeys.ORDER);
    refs.addAll(requireNonNull(stored.refs()));
    if (!refs.isEmpty()) {
      referencesGivenBy(stored.json()).forEach(refs::remove);
    }
    refs.addAll(type.referencesOf(key, changed));
    tx.apply(new BatchRequest(null, List.of(type.writeJson(key, json, List.copyOf(refs)))));
    return true;
  }

  /** Returns none for a value that the class cannot read, so that {@code set} can mend it. */
  private List<ResourceKey> referencesGivenBy(String json) {
    try {
      return type.referencesOf(key, decode(json));
    } catch (RuntimeException unreadable) {
      return List.of();
    }
  }

  /**
   * Decodes without the warnings about what a write would drop, because this write drops nothing.
   */
  private T decode(String json) {
    return CodecWarnings.withoutReadWarnings(() -> type.decode(new StoredResource(key, 0, json)));
  }
}
