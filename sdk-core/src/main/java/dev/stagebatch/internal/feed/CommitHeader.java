package dev.stagebatch.internal.feed;

import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;
import java.time.DateTimeException;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * The metadata of a commit, without its changes.
 *
 * @param follower the follower (a named reader of commits) whose handler made this commit, if any
 */
public record CommitHeader(
    long version,
    String batchId,
    Instant time,
    @Nullable String author,
    @Nullable String follower) {
  static CommitHeader read(JsonIn in) {
    Long version = null;
    String batchId = null;
    Instant time = null;
    String author = null;
    String follower = null;
    for (String name : in.object("a commit")) {
      switch (name) {
        case "version" -> version = in.number();
        case "batchId" -> batchId = in.string();
        case "time" -> time = time(in.string());
        case "author" -> author = in.string();
        case "follower" -> follower = in.string();
        default -> in.skip();
      }
    }
    return new CommitHeader(
        JsonIn.required(version, "version"),
        JsonIn.required(batchId, "batchId"),
        JsonIn.required(time, "time"),
        author,
        follower);
  }

  static void write(JsonOut out, CommitHeader commit) {
    out.begin()
        .number("version", commit.version)
        .string("batchId", commit.batchId)
        .string("time", commit.time.toString())
        .string("author", commit.author)
        .string("follower", commit.follower)
        .end();
  }

  private static Instant time(String text) {
    try {
      return Instant.parse(text);
    } catch (DateTimeException e) {
      throw new IllegalArgumentException("\"time\" must be an ISO 8601 instant.", e);
    }
  }
}
