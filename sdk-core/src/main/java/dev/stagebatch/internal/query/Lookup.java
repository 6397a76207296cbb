package dev.stagebatch.internal.query;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;
import dev.stagebatch.internal.limits.Limits;
import dev.stagebatch.internal.resource.Keys;
import java.util.List;

/** A request to read resources by key. */
public record Lookup(List<ResourceKey> keys, Consistency consistency) {
  public static Lookup read(JsonIn in) {
    List<ResourceKey> keys = null;
    Consistency consistency = Consistency.NONE;
    for (String name : in.object("a read")) {
      if (name.equals("keys")) {
        keys = in.list(Keys::read, Limits.KEYS_PER_READ);
      } else {
        consistency = consistency.withMember(name, in, "keys");
      }
    }
    return new Lookup(JsonIn.required(keys, "keys"), consistency);
  }

  public void write(JsonOut out) {
    consistency.writeMembers(out.begin().name("keys").list(keys, Keys::write)).end();
  }
}
