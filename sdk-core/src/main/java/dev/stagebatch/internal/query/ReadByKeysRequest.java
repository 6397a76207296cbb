package dev.stagebatch.internal.query;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;
import dev.stagebatch.internal.resource.ResourceKeys;
import java.util.List;

/**
 * A request to read resources by key.
 *
 * @param withRefs whether each resource comes with its references
 */
public record ReadByKeysRequest(
    List<ResourceKey> keys, boolean withRefs, ReadConsistency consistency) {

  public ReadByKeysRequest(List<ResourceKey> keys, ReadConsistency consistency) {
    this(keys, false, consistency);
  }

  public static ReadByKeysRequest withRefs(List<ResourceKey> keys, ReadConsistency consistency) {
    return new ReadByKeysRequest(keys, true, consistency);
  }

  public static ReadByKeysRequest read(JsonIn in) {
    List<ResourceKey> keys = null;
    boolean withRefs = false;
    ReadConsistency consistency = ReadConsistency.NONE;
    for (String name : in.object("a read")) {
      switch (name) {
        case "keys" -> keys = in.list(ResourceKeys::read, Limits.KEYS_PER_READ);
        case "withRefs" -> withRefs = in.flag();
        default -> consistency = consistency.withMember(name, in, "keys, withRefs");
      }
    }
    return new ReadByKeysRequest(JsonIn.required(keys, "keys"), withRefs, consistency);
  }

  public void write(JsonOut out) {
    out.begin().name("keys").list(keys, ResourceKeys::write).flag("withRefs", withRefs);
    consistency.writeMembers(out).end();
  }
}
