package dev.stagebatch.internal.query;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;
import dev.stagebatch.internal.resource.ResourceKeys;
import org.jspecify.annotations.Nullable;

/** A precondition of a batch or a read, usually that what a transaction read is unchanged. */
public sealed interface ReadGuard {
  /** Returns the key that is reported as the conflict when this guard fails. */
  ConflictKey conflictKey();

  /** Returns the bytes that this guard takes in a request, or slightly more. */
  int size();

  /** Requires a resource to have this version. Version 0 requires the resource to be absent. */
  record OnKey(ResourceKey key, long version) implements ReadGuard {
    @Override
    public ConflictKey conflictKey() {
      return ConflictKey.of(key);
    }

    @Override
    public int size() {
      return ResourceKeys.size(key) + 30;
    }
  }

  /** Requires a query to have {@code count} results, none of them newer than {@code version}. */
  record OnQuery(QuerySpec spec, long count, long version) implements ReadGuard {
    @Override
    public ConflictKey conflictKey() {
      return new ConflictKey(spec.type(), null);
    }

    @Override
    public int size() {
      return JsonOut.bytes(out -> write(out, this)).length + 1;
    }
  }

  /**
   * Requires a follower (a named reader of the store's commits) to be at version {@code position},
   * or anywhere if {@code position} is null. Applying the guarded batch also moves the follower to
   * {@code moveTo}.
   */
  record OnFollower(String name, @Nullable Long position, long moveTo) implements ReadGuard {
    public OnFollower {
      checkName(name);
    }

    public static String checkName(String name) {
      return Limits.checkId("follower name", name);
    }

    @Override
    public ConflictKey conflictKey() {
      return new ConflictKey("follower", name);
    }

    @Override
    public int size() {
      return name.length() + 80;
    }
  }

  /** Requires the store to have this identity, which rules out another store of the same name. */
  record OnStore(String identity) implements ReadGuard {
    public OnStore {
      Limits.checkName("store identity", identity);
    }

    @Override
    public ConflictKey conflictKey() {
      return new ConflictKey("store", identity);
    }

    @Override
    public int size() {
      return identity.length() + 20;
    }

    /** Reads the response to an identity request, which has the same JSON form as this guard. */
    public static OnStore readReply(JsonIn in) {
      return new OnStore(in.singleMember("identity", JsonIn::string));
    }
  }

  static ReadGuard read(JsonIn in) {
    String type = null;
    String id = null;
    QuerySpec spec = null;
    Long count = null;
    Long version = null;
    String follower = null;
    Long moveTo = null;
    String identity = null;
    for (String name : in.object("a guard")) {
      switch (name) {
        case "type" -> type = in.string();
        case "id" -> id = in.id();
        case "range" -> spec = QuerySpec.read(in);
        case "count" -> count = in.number();
        case "version" -> version = in.number();
        case "follower" -> follower = in.string();
        case "moveTo" -> moveTo = in.number();
        case "identity" -> identity = in.string();
        default -> in.unknown("type, id, range, count, version, follower, moveTo, identity");
      }
    }
    boolean onKey = type != null || id != null;
    boolean onRange = spec != null || count != null;
    boolean onFollower = follower != null || moveTo != null;
    if (identity != null
        ? onKey || onRange || onFollower || version != null
        : onKey ? onRange || onFollower : onRange && onFollower) {
      throw new IllegalArgumentException(
          "A guard has either \"type\" and \"id\", or \"range\" and \"count\", or \"follower\" and \"moveTo\", or \"identity\" alone.");
    } else if (identity != null) {
      return new OnStore(identity);
    } else if (onFollower) {
      return new OnFollower(
          JsonIn.required(follower, "follower"), version, JsonIn.required(moveTo, "moveTo"));
    }
    long readAt = JsonIn.required(version, "version");
    return onRange
        ? new OnQuery(JsonIn.required(spec, "range"), JsonIn.required(count, "count"), readAt)
        : new OnKey(ResourceKeys.required(type, id), readAt);
  }

  static void write(JsonOut out, ReadGuard guard) {
    out.begin();
    if (guard instanceof OnKey on) {
      ResourceKeys.writeMembers(out, on.key).number("version", on.version);
    } else if (guard instanceof OnQuery on) {
      QuerySpec.write(out.name("range"), on.spec);
      out.number("count", on.count).number("version", on.version);
    } else if (guard instanceof OnFollower on) {
      out.string("follower", on.name).number("moveTo", on.moveTo);
      if (on.position != null) {
        out.number("version", on.position);
      }
    } else if (guard instanceof OnStore on) {
      out.string("identity", on.identity);
    }
    out.end();
  }
}
