package dev.stagebatch.internal.feed;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;
import dev.stagebatch.internal.resource.ResourceKeys;

/** A request for one resource's latest changes below version {@code before}, newest first. */
public record ResourceHistoryRequest(ResourceKey key, long before) {
  public static ResourceHistoryRequest of(ResourceKey key) {
    return new ResourceHistoryRequest(key, Long.MAX_VALUE);
  }

  public static ResourceHistoryRequest read(JsonIn in) {
    String type = null;
    String id = null;
    long before = Long.MAX_VALUE;
    for (String name : in.object("a request for a resource's changes")) {
      switch (name) {
        case "type" -> type = in.string();
        case "id" -> id = in.id();
        case "before" -> before = in.number();
        default -> in.unknown("type, id, before");
      }
    }
    return new ResourceHistoryRequest(ResourceKeys.required(type, id), before);
  }

  public void write(JsonOut out) {
    ResourceKeys.writeMembers(out.begin(), key);
    (before == Long.MAX_VALUE ? out : out.number("before", before)).end();
  }
}
