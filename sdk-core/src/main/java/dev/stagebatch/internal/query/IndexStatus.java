package dev.stagebatch.internal.query;

import dev.stagebatch.internal.field.IndexDefinition;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;
import java.util.List;

/**
 * An index or a unique key, as its store has it.
 *
 * @param indexed while it is being built, how many resources that has passed
 * @param total while it is being built, how many resources its type has
 * @param duplicates the first ids of resources that shared a unique key before it was declared
 * @param moreDuplicates whether that list leaves some out
 */
public record IndexStatus(
    IndexDefinition definition,
    boolean ready,
    long indexed,
    long total,
    List<List<String>> duplicates,
    boolean moreDuplicates) {
  public static List<IndexStatus> readAll(JsonIn in) {
    return in.listIn("indexes", IndexStatus::read);
  }

  /** Reads the body of a request to drop. */
  public static String readName(JsonIn in) {
    return in.only("name", JsonIn::string);
  }

  public String state() {
    return ready ? "ready" : "building";
  }

  public static void write(JsonOut out, IndexStatus status) {
    out.begin().string("name", status.definition.name()).string("state", status.state());
    IndexDefinition.write(out.name("definition"), status.definition);
    if (!status.ready) {
      out.number("indexed", status.indexed).number("total", status.total);
    }
    out.listIfAny("duplicates", status.duplicates, (each, ids) -> each.list(ids, JsonOut::string))
        .flag("moreDuplicates", status.moreDuplicates)
        .end();
  }

  private static IndexStatus read(JsonIn in) {
    IndexDefinition definition = null;
    boolean ready = false;
    long indexed = 0;
    long total = 0;
    List<List<String>> duplicates = List.of();
    boolean more = false;
    for (String name : in.object("an index")) {
      switch (name) {
        case "definition" -> definition = IndexDefinition.read(in);
        case "state" -> ready = in.string().equals("ready");
        case "indexed" -> indexed = in.number();
        case "total" -> total = in.number();
        case "duplicates" -> duplicates = in.list(ids -> ids.list(JsonIn::string));
        case "moreDuplicates" -> more = in.flag();
        default -> in.skip();
      }
    }
    return new IndexStatus(
        JsonIn.required(definition, "definition"), ready, indexed, total, duplicates, more);
  }
}
