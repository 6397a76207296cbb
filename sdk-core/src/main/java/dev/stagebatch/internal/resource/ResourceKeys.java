package dev.stagebatch.internal.resource;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;
import java.util.Comparator;
import org.jspecify.annotations.Nullable;

/** Compares resource keys, and converts them to and from JSON. */
public final class ResourceKeys {
  /** Orders ids by code point, as databases do. {@link String#compareTo} differs above U+D7FF. */
  public static final Comparator<String> ID_ORDER = ResourceKeys::compareIds;

  public static final Comparator<ResourceKey> ORDER =
      (a, b) -> {
        int byType = a.type().equals(b.type()) ? 0 : a.type().compareTo(b.type());
        return byType != 0 ? byType : compareIds(a.id(), b.id());
      };

  private static final int FRAME_BYTES = "{\"type\":\"\",\"id\":\"\"},".length();

  private ResourceKeys() {}

  /** Returns the key's size in bytes as an element of a JSON array, or slightly more. */
  public static int size(ResourceKey key) {
    return FRAME_BYTES + key.type().length() + JsonOut.size(key.id());
  }

  public static ResourceKey read(JsonIn in) {
    String type = null;
    String id = null;
    for (String name : in.object("a key")) {
      switch (name) {
        case "type" -> type = in.string();
        case "id" -> id = in.id();
        default -> in.unknown("type, id");
      }
    }
    return required(type, id);
  }

  public static void write(JsonOut out, ResourceKey key) {
    writeMembers(out.begin(), key).end();
  }

  public static ResourceKey required(@Nullable String type, @Nullable String id) {
    return new ResourceKey(JsonIn.required(type, "type"), JsonIn.required(id, "id"));
  }

  public static JsonOut writeMembers(JsonOut out, ResourceKey key) {
    return out.string("type", key.type()).string("id", key.id());
  }

  private static int compareIds(String a, String b) {
    int shared = Math.min(a.length(), b.length());
    for (int i = 0; i < shared; i++) {
      char x = a.charAt(i);
      char y = b.charAt(i);
      if (x != y) {
        return Character.isSurrogate(x) == Character.isSurrogate(y)
            ? x - y
            : Character.isSurrogate(x) ? 1 : -1;
      }
    }
    return a.length() - b.length();
  }
}
