package dev.stagebatch.internal.resource;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A resource together with its outgoing and incoming references.
 *
 * @param version the resource's version, or 0 if it does not exist, in which case the JSON is null
 * @param referrers the first few resources that refer to this one, in key order
 */
public record ResourceWithReferences(
    ResourceKey key,
    long version,
    @Nullable String json,
    List<ResourceKey> refs,
    List<ResourceKey> referrers,
    long referrerCount) {

  public static ResourceWithReferences read(JsonIn in) {
    String type = null;
    String id = null;
    Long version = null;
    String json = null;
    List<ResourceKey> refs = List.of();
    List<ResourceKey> referrers = List.of();
    long referrerCount = 0;
    for (String name : in.object("a resource's details")) {
      switch (name) {
        case "type" -> type = in.string();
        case "id" -> id = in.string();
        case "version" -> version = in.number();
        case "value" -> json = in.valueText();
        case "refs" -> refs = in.list(ResourceKeys::read);
        case "referrers" -> referrers = in.list(ResourceKeys::read);
        case "referrerCount" -> referrerCount = in.number();
        default -> in.skip();
      }
    }
    return new ResourceWithReferences(
        ResourceKeys.required(type, id),
        JsonIn.required(version, "version"),
        json,
        refs,
        referrers,
        referrerCount);
  }

  public void write(JsonOut out) {
    ResourceKeys.writeMembers(out.begin(), key).number("version", version);
    if (json != null) {
      out.raw("value", json);
    }
    out.name("refs")
        .list(refs, ResourceKeys::write)
        .name("referrers")
        .list(referrers, ResourceKeys::write)
        .number("referrerCount", referrerCount)
        .end();
  }
}
