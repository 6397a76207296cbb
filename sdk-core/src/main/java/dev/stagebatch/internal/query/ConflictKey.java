package dev.stagebatch.internal.query;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;
import org.jspecify.annotations.Nullable;

/**
 * Names what a failed {@link ReadGuard} checked, usually a resource that someone else has changed.
 *
 * @param id null if the guard checked the results of a query on {@code type}
 */
public record ConflictKey(String type, @Nullable String id) {
  public static ConflictKey of(ResourceKey key) {
    return new ConflictKey(key.type(), key.id());
  }

  @Override
  public String toString() {
    return id == null ? "a query on " + type : new ResourceKey(type, id).toString();
  }

  public static ConflictKey read(JsonIn in) {
    String type = null;
    String id = null;
    for (String name : in.object("a contended resource")) {
      switch (name) {
        case "type" -> type = in.string();
        case "id" -> id = in.string();
        default -> in.skip();
      }
    }
    return new ConflictKey(JsonIn.required(type, "type"), id);
  }

  public static void write(JsonOut out, ConflictKey key) {
    out.begin().string("type", key.type).string("id", key.id).end();
  }
}
