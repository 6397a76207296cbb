package dev.stagebatch.internal.resource;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;

/** A resource as a read returns it. */
public record Found(ResourceKey key, long version, String json) {
  public static Found read(JsonIn in) {
    String type = null;
    String id = null;
    Long version = null;
    String json = null;
    for (String name : in.object("a resource")) {
      switch (name) {
        case "type" -> type = in.string();
        case "id" -> id = in.string();
        case "version" -> version = in.number();
        case "value" -> json = in.value().text();
        default -> in.skip();
      }
    }
    return new Found(
        Keys.required(type, id),
        JsonIn.required(version, "version"),
        JsonIn.required(json, "value"));
  }

  public static void write(JsonOut out, Found found) {
    Keys.writeMembers(out.begin(), found.key)
        .number("version", found.version)
        .raw("value", found.json)
        .end();
  }
}
