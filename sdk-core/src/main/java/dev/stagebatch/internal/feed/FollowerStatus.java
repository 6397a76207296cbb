package dev.stagebatch.internal.feed;

import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;

/**
 * A follower's position, and its backlog: the commits after that position, without its own.
 *
 * @param backlog how many commits wait; a lower bound if {@code more} is true
 * @param lagMillis the age of the oldest commit that waits, or 0 if none does
 * @param expired whether a commit that the follower has not handled has left the history
 */
public record FollowerStatus(
    String name, long position, long backlog, boolean more, long lagMillis, boolean expired) {

  public static FollowerStatus read(JsonIn in) {
    String name = null;
    Long position = null;
    long backlog = 0;
    boolean more = false;
    long lagMillis = 0;
    boolean expired = false;
    for (String member : in.object("a follower")) {
      switch (member) {
        case "name" -> name = in.string();
        case "position" -> position = in.number();
        case "backlog" -> backlog = in.number();
        case "more" -> more = in.flag();
        case "lagMillis" -> lagMillis = in.number();
        case "expired" -> expired = in.flag();
        default -> in.skip();
      }
    }
    return new FollowerStatus(
        JsonIn.required(name, "name"),
        JsonIn.required(position, "position"),
        backlog,
        more,
        lagMillis,
        expired);
  }

  public static void write(JsonOut out, FollowerStatus follower) {
    out.begin()
        .string("name", follower.name)
        .number("position", follower.position)
        .number("backlog", follower.backlog)
        .flag("more", follower.more)
        .number("lagMillis", follower.lagMillis)
        .flag("expired", follower.expired)
        .end();
  }
}
