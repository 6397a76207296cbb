package dev.stagebatch.internal.feed;

import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;
import java.util.List;

/**
 * One page of changes.
 *
 * @param more whether further changes may follow this page
 * @param commits for a resource's history, the commit of each change, in the same order
 */
public record ChangePage(List<ChangeEntry> changes, boolean more, List<CommitHeader> commits) {
  public ChangePage(List<ChangeEntry> changes, boolean more) {
    this(changes, more, List.of());
  }

  public ChangeEntry last() {
    return changes.get(changes.size() - 1);
  }

  public static ChangePage read(JsonIn in) {
    List<ChangeEntry> changes = null;
    boolean more = false;
    List<CommitHeader> commits = List.of();
    for (String name : in.object("a page of changes")) {
      switch (name) {
        case "changes" -> changes = in.list(ChangeEntry::read);
        case "more" -> more = in.flag();
        case "commits" -> commits = in.list(CommitHeader::read);
        default -> in.skip();
      }
    }
    return new ChangePage(JsonIn.required(changes, "changes"), more, commits);
  }

  public void write(JsonOut out) {
    out.begin()
        .name("changes")
        .list(changes, ChangeEntry::write)
        .flag("more", more)
        .listIfAny("commits", commits, CommitHeader::write)
        .end();
  }
}
