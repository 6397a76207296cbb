package dev.stagebatch.values;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/**
 * Seeded JSON of a class of the zoo, as another version of it or another program might store it.
 */
final class OlderJson {
  enum Change {
    ABSENT,
    NULL,
    UNKNOWN,
    AS_TEXT,
    FORMER_NAME
  }

  private OlderJson() {}

  /** Makes one of the changes to about every fourth member, at every depth. */
  static <T> List<JsonNode> of(Specimen<T> specimen, int count, Change... changes) {
    Dice dice = new Dice(ZooTest.SEED);
    ObjectMapper mapper = specimen.mapper();
    List<JsonNode> all = new ArrayList<>();
    for (T value : specimen.values(ZooTest.SEED, count)) {
      try {
        JsonNode tree = mapper.readTree(mapper.writeValueAsString(value));
        if (changes.length > 0) {
          change(tree, dice, changes);
        }
        all.add(tree);
      } catch (IOException e) {
        if (specimen.type() != Lossy.Holder.class) { // what it holds is no data
          throw new UncheckedIOException(e);
        }
      }
    }
    return all;
  }

  /** No read looks at what a getter computes, so only the class itself may spell it. */
  private static boolean isComputed(String name, JsonNode object) {
    return Set.of("free", "euros", "twice").contains(name)
        || (name.equals("active") && object.has("isActive"));
  }

  private static void change(JsonNode tree, Dice dice, Change[] changes) {
    tree.forEach(child -> change(child, dice, changes));
    if (tree instanceof ObjectNode object) {
      List<String> names = new ArrayList<>();
      object.fieldNames().forEachRemaining(names::add);
      for (String name : names) {
        JsonNode value = object.get(name);
        if (dice.below(4) == 0) {
          switch (dice.oneOf(changes)) {
            case ABSENT -> object.remove(name);
            case NULL -> object.putNull(name);
            case UNKNOWN -> object.set("unknown_" + name, value);
            case AS_TEXT -> {
              if ((value.isNumber() || value.isBoolean()) && !isComputed(name, object)) {
                object.put(name, value.asText());
              }
            }
            case FORMER_NAME -> {
              if (name.equals("stock")) {
                object.set("qty", object.remove(name));
              }
            }
          }
        }
      }
    }
  }
}
