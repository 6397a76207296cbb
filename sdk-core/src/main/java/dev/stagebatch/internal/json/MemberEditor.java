package dev.stagebatch.internal.json;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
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
 * @param obsoletePaths further dotted paths from which to remove the member
 */
public record MemberEditor(List<Step> path, List<String> obsoletePaths) {

  /**
   * One member on the path.
   *
   * @param names the name that the class writes, and then its aliases
   * @param ifAbsent the JSON object to start from, if this member is a parent and is absent
   */
  public record Step(List<String> names, String ifAbsent) {}

  /** Returns the changed JSON. Throws {@link IllegalArgumentException} if a path meets an array. */
  public String set(String json, String value) {
    String changed = json;
    for (String obsolete : obsoletePaths) {
      List<String> names = List.of(obsolete.split("\\.", -1));
      if (!isOnThePath(names)) {
        changed = remove(changed, names.stream().map(List::of).toList());
      } else if (names.size() < path.size()) {
        changed = removeIfScalar(changed, names);
      }
    }
    return set(changed, 0, value);
  }

  private String set(String json, int depth, String value) {
    if (!json.startsWith("{")) {
      throw notAnObject(json);
    }
    Map<String, String> members = membersOf(json);
    List<String> names = path.get(depth).names;
    List<String> present = members.keySet().stream().filter(names::contains).toList();
    boolean isLast = depth == path.size() - 1;
    // Of a parent that is there under several names, Jackson reads the last.
    String name = isLast || present.isEmpty() ? names.get(0) : present.get(present.size() - 1);
    for (String other : present) {
      if (!other.equals(name)) {
        members.compute(other, (key, old) -> isLast ? null : remove(old, namesFrom(depth + 1)));
      }
    }
    String parent = members.getOrDefault(name, path.get(depth).ifAbsent);
    members.put(
        name, isLast ? value : set(parent.equals("null") ? "{}" : parent, depth + 1, value));
    return jsonOf(members);
  }

  /** Returns whether the names lead to the member itself, or to one of its parents. */
  private boolean isOnThePath(List<String> names) {
    return names.size() <= path.size()
        && IntStream.range(0, names.size()).allMatch(i -> path.get(i).names.contains(names.get(i)));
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

  private List<List<String>> namesFrom(int depth) {
    return path.stream().skip(depth).map(Step::names).toList();
  }

  private static Map<String, String> membersOf(String object) {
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
