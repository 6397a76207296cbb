package dev.stagebatch.internal.query;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;
import dev.stagebatch.internal.resource.Keys;

/** Something that a block has read, and that must still be so. */
public sealed interface Guard {
  /** Returns what to report when this guard fails. */
  Contended contended();

  /** Returns the bytes that this takes in a request, or slightly more. */
  int size();

  /** A resource has this version, or is absent if it is 0. */
  record OnKey(ResourceKey key, long version) implements Guard {
    @Override
    public Contended contended() {
      return Contended.of(key);
    }

    @Override
    public int size() {
      return Keys.size(key) + 30;
    }
  }

  /** A range holds this many resources, and none with a version above the one it was read at. */
  record OnRange(Range range, long count, long version) implements Guard {
    @Override
    public Contended contended() {
      return new Contended(range.type(), null);
    }

    @Override
    public int size() {
      return JsonOut.bytes(out -> write(out, this)).length + 1;
    }
  }

  static Guard read(JsonIn in) {
    String type = null;
    String id = null;
    Range range = null;
    Long count = null;
    Long version = null;
    for (String name : in.object("a guard")) {
      switch (name) {
        case "type" -> type = in.string();
        case "id" -> id = in.id();
        case "range" -> range = Range.read(in);
        case "count" -> count = in.number();
        case "version" -> version = in.number();
        default -> in.unknown("type, id, range, count, version");
      }
    }
    if (range == null ? count != null : type != null || id != null) {
      throw new IllegalArgumentException(
          "A guard has either \"type\" and \"id\", or \"range\" and \"count\".");
    }
    long readAt = JsonIn.required(version, "version");
    return range == null
        ? new OnKey(Keys.required(type, id), readAt)
        : new OnRange(range, JsonIn.required(count, "count"), readAt);
  }

  static void write(JsonOut out, Guard guard) {
    out.begin();
    if (guard instanceof OnKey on) {
      Keys.writeMembers(out, on.key).number("version", on.version);
    } else if (guard instanceof OnRange on) {
      Range.write(out.name("range"), on.range);
      out.number("count", on.count).number("version", on.version);
    }
    out.end();
  }
}
