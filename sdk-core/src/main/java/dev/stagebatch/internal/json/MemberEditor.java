package dev.stagebatch.internal.json;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Sets one member in a JSON value, and leaves the text of all other members as it is.
 *
 * <p>For example, a class has the field {@code address.city}. {@code address} has the alias {@code
 * addr}, and the field was formerly at {@code town}. Setting it to "Bern" changes {@code
 * {"town":"Lyon","addr":{"zip":1}}} to {@code {"addr":{"zip":1,"city":"Bern"}}}. The parent keeps
 * its old name, because a second parent would hide {@code zip} from the class.
 *
 * @param path for each step, the name that the class writes and then its aliases
 * @param obsoletePaths further dotted paths from which to remove the member
 */
public record MemberEditor(List<List<String>> path, List<String> obsoletePaths) {

  /**
   * Returns the changed JSON. Throws {@link IllegalArgumentException} if a path meets an array.
   *
   * @param asTheClassWritesIt gives the old value with the class's defaults. An absent parent is
   *     copied from there, so that the class reads its other members as before.
   */
  public String set(String json, String value, Supplier<String> asTheClassWritesIt) {
    String changed = json;
    for (String obsolete : obsoletePaths) {
      List<String> names = List.of(obsolete.split("\\.", -1));
      if (!isOnThePath(names)) {
        changed = remove(changed, names.stream().map(List::of).toList());
      } else if (names.size() < path.size()) {
        changed = removeIfScalar(changed, names);
      }
    }
    return set(changed, 0, value, asTheClassWritesIt);
  }

  /** Returns the compact JSON object without the top-level member of that name. */
  public static String without(String json, String name) {
    return remove(json, List.of(List.of(name)));
  }

  private String set(String json, int depth, String value, Supplier<String> withDefaults) {
    if (!json.startsWith("{")) {
      throw notAnObject(json);
    }
    Map<String, String> members = membersOf(json);
    List<String> names = path.get(depth);
    List<String> present = members.keySet().stream().filter(names::contains).toList();
    if (depth == path.size() - 1) {
      present.stream().filter(alias -> !alias.equals(names.get(0))).forEach(members::remove);
      members.put(names.get(0), value);
      return jsonOf(members);
    }
    // Of a parent that is there under several names, Jackson reads the last.
    String name = present.isEmpty() ? names.get(0) : present.get(present.size() - 1);
    for (String other : present.stream().filter(each -> !each.equals(name)).toList()) {
      members.computeIfPresent(
          other, (key, old) -> remove(old, path.subList(depth + 1, path.size())));
    }
    Supplier<String> defaultParent = () -> objectAt(withDefaults.get(), names.get(0));
    String parent = members.getOrDefault(name, "null");
    members.put(
        name,
        set(parent.equals("null") ? defaultParent.get() : parent, depth + 1, value, defaultParent));
    return jsonOf(members);
  }

  private static String objectAt(String json, String name) {
    String member = json.startsWith("{") ? membersOf(json).getOrDefault(name, "") : "";
    return member.startsWith("{") ? member : "{}";
  }

  /** Returns whether the names lead to the member itself, or to one of its parents. */
  private boolean isOnThePath(List<String> names) {
    return names.size() <= path.size()
        && IntStream.range(0, names.size()).allMatch(i -> path.get(i).contains(names.get(i)));
  }

  /** Removes a former path that has become a parent, such as price for price.net, if it is old. */
  private static String removeIfScalar(String json, List<String> names) {
    String old = json;
    for (String name : names) {
      old = old.startsWith("{") ? membersOf(old).getOrDefault(name, "{}") : "{}";
    }
    return old.startsWith("{") ? json : remove(json, names.stream().map(List::of).toList());
  }

  private static String remove(String json, List<List<String>> steps) {
    if (json.startsWith("[")) {
      throw notAnObject(json);
    } else if (!json.startsWith("{")) {
      return json;
    }
    Map<String, String> members = membersOf(json);
    for (String name : steps.get(0)) {
      members.computeIfPresent(
          name,
          (key, old) -> steps.size() == 1 ? null : remove(old, steps.subList(1, steps.size())));
    }
    return jsonOf(members);
  }

  /** Returns the members of a compact JSON object in their order, each with its value as JSON. */
  public static Map<String, String> membersOf(String object) {
    return JsonIn.parse(
        object,
        in -> {
          Map<String, String> members = new LinkedHashMap<>();
          in.object("a value").forEach(name -> members.put(name, in.valueText()));
          return members;
        });
  }

  private static String jsonOf(Map<String, String> members) {
    return members.entrySet().stream()
        .map(member -> JsonOut.quoted(member.getKey()) + ":" + member.getValue())
        .collect(Collectors.joining(",", "{", "}"));
  }

  private static IllegalArgumentException notAnObject(String json) {
    return new IllegalArgumentException(
        "Its path leads through %s in the stored value. Write the whole value instead."
            .formatted(json.startsWith("[") ? "an array" : "something that is no object"));
  }
}
