package dev.stagebatch.server.cli.query;

import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;
import dev.stagebatch.internal.json.MemberEditor;
import dev.stagebatch.internal.resource.StoredResource;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * One column of a query's results.
 *
 * @param json gives a resource's cell as JSON, with the digits that are stored
 */
public record ResultColumn(String name, Function<Row, String> json) {
  /** Names the resource's id where the values have a member "id" that differs from it. */
  static final String RESOURCE_ID = "resource id";

  /** More would not fit into a spreadsheet. */
  private static final int MAX_COLUMNS = 16_384;

  /** A resource with the top-level members of its value, each as JSON. */
  public record Row(String id, Map<String, String> members) {
    /** A value that is no object counts as one whose only member is "value". */
    public static Row of(StoredResource resource) {
      String json = resource.json();
      return new Row(
          resource.key().id(),
          json.startsWith("{") ? MemberEditor.membersOf(json) : Map.of("value", json));
    }
  }

  /** Returns the column for a name in {@code --fields}, where dots lead into objects. */
  public static ResultColumn at(String path) {
    return new ResultColumn(
        path,
        row ->
            (path.equals("id") || path.equals(RESOURCE_ID)) && !row.members.containsKey(path)
                ? JsonOut.quoted(row.id)
                : valueAt(row.members, path));
  }

  /** Returns a column for the id, and one for each member that any of the rows has. */
  public static List<ResultColumn> of(Stream<Row> rows) {
    Set<String> names = new LinkedHashSet<>(List.of("id"));
    boolean[] hasAnotherId = {false};
    rows.forEachOrdered(
        row -> {
          names.addAll(row.members.keySet());
          hasAnotherId[0] |= !textOf(at("id").json.apply(row)).equals(row.id);
          if (names.size() >= MAX_COLUMNS) {
            throw new IllegalArgumentException(
                "The results have too many different members. Choose some with --fields, or use --json.");
          }
        });
    List<ResultColumn> columns = new ArrayList<>();
    if (hasAnotherId[0]) {
      columns.add(new ResultColumn(RESOURCE_ID, row -> JsonOut.quoted(row.id)));
    }
    for (String name : names) {
      columns.add(
          name.equals("id")
              ? at(name)
              : new ResultColumn(name, row -> row.members.getOrDefault(name, "null")));
    }
    return columns;
  }

  /** Returns a string without its quotes, nothing for null, and any other value as JSON. */
  public static String textOf(String json) {
    return json.startsWith("\"")
        ? JsonIn.parse(json, JsonIn::string)
        : json.equals("null") ? "" : json;
  }

  private static String valueAt(Map<String, String> members, String path) {
    int dot = path.indexOf('.');
    return dot < 0 || members.containsKey(path)
        ? members.getOrDefault(path, "null")
        : valueIn(members.getOrDefault(path.substring(0, dot), "null"), path.substring(dot + 1));
  }

  /** A path through an array gives an array, with the value in each of its elements. */
  private static String valueIn(String json, String path) {
    if (json.startsWith("[")) {
      return JsonIn.parse(json, in -> in.list(JsonIn::valueText)).stream()
          .map(element -> valueIn(element, path))
          .collect(Collectors.joining(",", "[", "]"));
    }
    return json.startsWith("{") ? valueAt(MemberEditor.membersOf(json), path) : "null";
  }
}
