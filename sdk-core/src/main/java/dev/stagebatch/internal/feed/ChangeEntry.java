package dev.stagebatch.internal.feed;

import dev.stagebatch.Effect;
import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;
import dev.stagebatch.internal.resource.ResourceKeys;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One change to one resource, as sent by the server. Details that were not requested are absent.
 *
 * @param refsBefore the resource's references before the change
 */
public record ChangeEntry(
    ResourceKey key,
    long version,
    Effect effect,
    @Nullable String before,
    @Nullable String after,
    List<ResourceKey> refsBefore) {
  /** Returns roughly how many characters this change takes in a response. */
  public int size() {
    return ResourceKeys.size(key)
        + (before == null ? 0 : before.length())
        + (after == null ? 0 : after.length())
        + refsBefore.stream().mapToInt(ResourceKeys::size).sum();
  }

  static ChangeEntry read(JsonIn in) {
    String type = null;
    String id = null;
    Long version = null;
    Effect effect = null;
    String before = null;
    String after = null;
    List<ResourceKey> refs = List.of();
    for (String name : in.object("a change")) {
      switch (name) {
        case "type" -> type = in.string();
        case "id" -> id = in.string();
        case "version" -> version = in.number();
        case "effect" -> effect = in.constant(Effect.class);
        case "before" -> before = in.value().text();
        case "after" -> after = in.value().text();
        case "refsBefore" -> refs = in.list(ResourceKeys::read);
        default -> in.skip();
      }
    }
    return new ChangeEntry(
        ResourceKeys.required(type, id),
        JsonIn.required(version, "version"),
        JsonIn.required(effect, "effect"),
        before,
        after,
        refs);
  }

  public static void write(JsonOut out, ChangeEntry change) {
    ResourceKeys.writeMembers(out.begin(), change.key)
        .number("version", change.version)
        .string("effect", change.effect.name());
    if (change.before != null) {
      out.raw("before", change.before);
    }
    if (change.after != null) {
      out.raw("after", change.after);
    }
    out.listIfAny("refsBefore", change.refsBefore, ResourceKeys::write).end();
  }
}
