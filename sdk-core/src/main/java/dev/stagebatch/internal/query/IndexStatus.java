package dev.stagebatch.internal.query;

import dev.stagebatch.internal.field.IndexDefinition;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;
import java.util.List;

/**
 * The state of an index or a unique key, as the store reports it.
 *
 * @param indexed during a build, the number of resources indexed so far
 * @param total during a build, the number of resources of the indexed type
 * @param duplicates groups of resource ids that shared a unique key before the key was declared
 * @param moreDuplicates whether {@code duplicates} was truncated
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

  /** Reads the index name from the body of a request to drop an index. */
  public static String readName(JsonIn in) {
    return in.singleMember("name", JsonIn::string);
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
