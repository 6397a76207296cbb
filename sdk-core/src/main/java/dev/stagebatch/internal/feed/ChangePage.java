package dev.stagebatch.internal.feed;

import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;
import java.util.List;

/**
 * Some changes.
 *
 * @param more whether others may follow the last of them
 */
public record ChangePage(List<ChangeEntry> changes, boolean more) {
  public ChangeEntry last() {
    return changes.get(changes.size() - 1);
  }

  public static ChangePage read(JsonIn in) {
    List<ChangeEntry> changes = null;
    boolean more = false;
    for (String name : in.object("a page of changes")) {
      switch (name) {
        case "changes" -> changes = in.list(ChangeEntry::read);
        case "more" -> more = in.flag();
        default -> in.skip();
      }
    }
    return new ChangePage(JsonIn.required(changes, "changes"), more);
  }

  public void write(JsonOut out) {
    out.begin().name("changes").list(changes, ChangeEntry::write).flag("more", more).end();
  }
}
