package dev.stagebatch.internal.query;

import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Selects the version that a read comes from, or the checks that the store makes during the read.
 *
 * @param at the version to read, or null for the newest
 * @param since if not null, the response reports whether anything that the read or the guards cover
 *     may have changed after this version
 * @param guards the guards to check, in the same snapshot as the read
 */
public record ReadConsistency(@Nullable Long at, @Nullable Long since, List<ReadGuard> guards) {
  public static final ReadConsistency NONE = new ReadConsistency(null, List.of());

  public ReadConsistency {
    if (at != null && (since != null || !guards.isEmpty())) {
      throw new IllegalArgumentException(
          "A read with \"at\" takes no \"since\" and no \"guards\".");
    }
  }

  /** Creates the settings for a read at the store's newest version. */
  public ReadConsistency(@Nullable Long since, List<ReadGuard> guards) {
    this(null, since, guards);
  }

  public static ReadConsistency at(long version) {
    return new ReadConsistency(version, null, List.of());
  }

  ReadConsistency withMember(String name, JsonIn in, String otherKeys) {
    return switch (name) {
      case "at" -> new ReadConsistency(in.number(), since, guards);
      case "since" -> new ReadConsistency(at, in.number(), guards);
      case "guards" -> new ReadConsistency(at, since, in.list(ReadGuard::read));
      default -> {
        in.unknown(otherKeys + ", at, since, guards");
        yield this;
      }
    };
  }

  JsonOut writeMembers(JsonOut out) {
    if (at != null) {
      out.number("at", at);
    }
    if (since != null) {
      out.number("since", since);
    }
    return out.listIfAny("guards", guards, ReadGuard::write);
  }
}
