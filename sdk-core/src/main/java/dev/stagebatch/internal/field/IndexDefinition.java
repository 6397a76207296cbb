package dev.stagebatch.internal.field;

import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * An index or a unique key, as a client declares it. This record is comparable so that a hash map
 * stays fast even if many definitions share a hash code.
 */
public record IndexDefinition(String type, List<FieldDefinition> fields, boolean unique)
    implements Comparable<IndexDefinition> {
  public IndexDefinition {
    Limits.checkName("type name", type);
    if (fields.isEmpty()
        || fields.size() > Limits.INDEX_FIELDS
        || Set.copyOf(fields).size() < fields.size()) {
      throw new IllegalArgumentException(
          "An index or a unique key has 1 to 4 different fields, but one of %s has [%s]."
              .formatted(type, SafeText.abbreviatedList(fields)));
    }
  }

  /** Returns a name such as {@code order(status,placedAt)}. The name omits the fields' kinds. */
  public String name() {
    return fields.stream()
        .map(FieldDefinition::nameInIndex)
        .collect(Collectors.joining(",", type + "(", ")"));
  }

  @Override
  public int compareTo(IndexDefinition other) {
    return Arrays.compare(
        JsonOut.bytes(out -> write(out, this)), JsonOut.bytes(out -> write(out, other)));
  }

  @Override
  public String toString() {
    return SafeText.printable(name());
  }

  public static IndexDefinition read(JsonIn in) {
    String type = null;
    List<FieldDefinition> fields = null;
    boolean unique = false;
    for (String name : in.object("an index")) {
      switch (name) {
        case "type" -> type = in.string();
        case "fields" -> fields = in.list(FieldDefinition::read, Limits.INDEX_FIELDS);
        case "unique" -> unique = in.flag();
        default -> in.unknown("type, fields, unique");
      }
    }
    return new IndexDefinition(
        JsonIn.required(type, "type"), JsonIn.required(fields, "fields"), unique);
  }

  public static void write(JsonOut out, IndexDefinition index) {
    out.begin()
        .string("type", index.type)
        .name("fields")
        .list(index.fields, FieldDefinition::write)
        .flag("unique", index.unique)
        .end();
  }
}
