package dev.stagebatch.internal.resource;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A resource as a read returns it.
 *
 * @param refs the resource's references, or null unless the read asked for them
 */
public record StoredResource(
    ResourceKey key, long version, String json, @Nullable List<ResourceKey> refs) {

  public StoredResource(ResourceKey key, long version, String json) {
    this(key, version, json, null);
  }

  public static StoredResource read(JsonIn in) {
    String type = null;
    String id = null;
    Long version = null;
    String json = null;
    List<ResourceKey> refs = null;
    for (String name : in.object("a resource")) {
      switch (name) {
        case "type" -> type = in.string();
        case "id" -> id = in.string();
        case "version" -> version = in.number();
        case "value" -> json = in.valueText();
        case "refs" -> refs = in.list(ResourceKeys::read);
        default -> in.skip();
      }
    }
    return new StoredResource(
        ResourceKeys.required(type, id),
        JsonIn.required(version, "version"),
        JsonIn.required(json, "value"),
        refs);
  }

  public static void write(JsonOut out, StoredResource resource) {
    ResourceKeys.writeMembers(out.begin(), resource.key)
        .number("version", resource.version)
        .raw("value", resource.json);
    if (resource.refs != null) {
      out.name("refs").list(resource.refs, ResourceKeys::write);
    }
    out.end();
  }
}
