package dev.stagebatch.internal.query;

import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a read inside a block asks besides its data.
 *
 * @param since if not null, the reply tells whether anything that the read or the guards cover may
 *     have changed after this version
 * @param guards are checked in the read's own snapshot
 */
public record Consistency(@Nullable Long since, List<Guard> guards) {
  public static final Consistency NONE = new Consistency(null, List.of());

  Consistency withMember(String name, JsonIn in, String otherKeys) {
    return switch (name) {
      case "since" -> new Consistency(in.number(), guards);
      case "guards" -> new Consistency(since, in.list(Guard::read));
      default -> {
        in.unknown(otherKeys + ", since, guards");
        yield this;
      }
    };
  }

  JsonOut writeMembers(JsonOut out) {
    if (since != null) {
      out.number("since", since);
    }
    return out.listIfAny("guards", guards, Guard::write);
  }
}
