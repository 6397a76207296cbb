package dev.stagebatch.internal.resource;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;

/** A resource as a read returns it: its key, its version and its JSON value. */
public record StoredResource(ResourceKey key, long version, String json) {
  public static StoredResource read(JsonIn in) {
    String type = null;
    String id = null;
    Long version = null;
    String json = null;
    for (String name : in.object("a resource")) {
      switch (name) {
        case "type" -> type = in.string();
        case "id" -> id = in.string();
        case "version" -> version = in.number();
        case "value" -> json = in.valueText();
        default -> in.skip();
      }
    }
    return new StoredResource(
        ResourceKeys.required(type, id),
        JsonIn.required(version, "version"),
        JsonIn.required(json, "value"));
  }

  public static void write(JsonOut out, StoredResource resource) {
    ResourceKeys.writeMembers(out.begin(), resource.key)
        .number("version", resource.version)
        .raw("value", resource.json)
        .end();
  }
}
