package dev.stagebatch.internal.feed;

import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;
import java.util.List;

/**
 * The commits with versions above {@code after} and up to {@code through}, oldest first. A page for
 * a follower omits the commits that the follower itself made.
 *
 * @param version the store's current version; if it is above {@code through}, more commits follow
 */
public record CommitPage(long after, long through, long version, List<CommitHeader> commits) {
  public static CommitPage read(JsonIn in) {
    Long after = null;
    Long through = null;
    Long version = null;
    List<CommitHeader> commits = null;
    for (String name : in.object("a page of commits")) {
      switch (name) {
        case "after" -> after = in.number();
        case "through" -> through = in.number();
        case "version" -> version = in.number();
        case "commits" -> commits = in.list(CommitHeader::read);
        default -> in.skip();
      }
    }
    return new CommitPage(
        JsonIn.required(after, "after"),
        JsonIn.required(through, "through"),
        JsonIn.required(version, "version"),
        JsonIn.required(commits, "commits"));
  }

  public boolean isLast() {
    return through == version;
  }

  public void write(JsonOut out) {
    out.begin()
        .number("after", after)
        .number("through", through)
        .number("version", version)
        .name("commits")
        .list(commits, CommitHeader::write)
        .end();
  }
}
