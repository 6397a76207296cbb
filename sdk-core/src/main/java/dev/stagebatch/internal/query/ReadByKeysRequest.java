package dev.stagebatch.internal.query;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;
import dev.stagebatch.internal.resource.ResourceKeys;
import java.util.List;

/** A request to read resources by key. */
public record ReadByKeysRequest(List<ResourceKey> keys, ReadConsistency consistency) {
  public static ReadByKeysRequest read(JsonIn in) {
    List<ResourceKey> keys = null;
    ReadConsistency consistency = ReadConsistency.NONE;
    for (String name : in.object("a read")) {
      if (name.equals("keys")) {
        keys = in.list(ResourceKeys::read, Limits.KEYS_PER_READ);
      } else {
        consistency = consistency.withMember(name, in, "keys");
      }
    }
    return new ReadByKeysRequest(JsonIn.required(keys, "keys"), consistency);
  }

  public void write(JsonOut out) {
    consistency.writeMembers(out.begin().name("keys").list(keys, ResourceKeys::write)).end();
  }
}
