package dev.stagebatch.internal.resource;

import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * The number of resources of each type in {@code counts}, at one version of a store.
 *
 * @param counts maps each type's name to its count, in order of name
 */
public record TypeCounts(long version, Map<String, Long> counts) {
  public static TypeCounts read(JsonIn in) {
    Long version = null;
    Map<String, Long> counts = new LinkedHashMap<>();
    for (String name : in.object("the types of a store")) {
      switch (name) {
        case "version" -> version = in.number();
        case "types" -> in.object("types").forEach(type -> counts.put(type, in.number()));
        default -> in.skip();
      }
    }
    return new TypeCounts(JsonIn.required(version, "version"), counts);
  }

  public JsonOut writeMembers(JsonOut out) {
    out.number("version", version).name("types").begin();
    counts.forEach(out::number);
    return out.end();
  }
}
