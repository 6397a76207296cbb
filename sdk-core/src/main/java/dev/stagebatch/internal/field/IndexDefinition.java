package dev.stagebatch.internal.field;

import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * An index, a unique key or an expiry, as a client declares it. This record is comparable so that a
 * hash map stays fast even if many definitions share a hash code.
 *
 * @param where if not null, the unique key has entries only for the resources that match
 */
public record IndexDefinition(
    String type, List<FieldDefinition> fields, Role role, @Nullable Filter where)
    implements Comparable<IndexDefinition> {

  /** What the store does with the index, besides using it for queries. */
  public enum Role {
    INDEX("index"),
    UNIQUE_KEY("unique key"),
    /** The store deletes each resource once the time in the one indexed field has passed. */
    EXPIRY("expiry");

    private final String words;

    Role(String words) {
      this.words = words;
    }

    @Override
    public String toString() {
      return words;
    }
  }

  public IndexDefinition {
    Limits.checkName("type name", type);
    if (fields.isEmpty()
        || fields.size() > Limits.INDEX_FIELDS
        || Set.copyOf(fields).size() < fields.size()) {
      throw new IllegalArgumentException(
          "An index or a unique key has 1 to 4 different fields, but one of %s has [%s]."
              .formatted(type, SafeText.abbreviatedList(fields)));
    } else if (role == Role.EXPIRY
        && (fields.size() > 1 || fields.get(0).kind() != FieldKind.TIME)) {
      throw new IllegalArgumentException(
          "The expiry of %s needs one field that is a time, such as an Instant, not [%s]."
              .formatted(type, SafeText.abbreviatedList(fields)));
    } else if (role == Role.EXPIRY && fields.get(0).orElse() != null) {
      throw new IllegalArgumentException(
          "The expiry of %s takes no field with orElse, which would delete every resource that lacks %s."
              .formatted(type, fields.get(0)));
    } else if (where != null && role != Role.UNIQUE_KEY) {
      throw new IllegalArgumentException("Only a unique key takes a condition.");
    } else if (where != null && JsonOut.bytes(where::write).length > Limits.CONDITION_BYTES) {
      throw new IllegalArgumentException(
          "The condition of a unique key may take at most 16 KiB, but one of %s is longer."
              .formatted(type));
    }
    where = where == null ? null : where.canonical();
  }

  /** Creates the definition of a plain index, or of a unique key without a condition. */
  public IndexDefinition(String type, List<FieldDefinition> fields, boolean unique) {
    this(type, fields, unique ? Role.UNIQUE_KEY : Role.INDEX, null);
  }

  public boolean unique() {
    return role == Role.UNIQUE_KEY;
  }

  public boolean expires() {
    return role == Role.EXPIRY;
  }

  /** Returns whether this is only an index. Anything else changes what the store does with data. */
  public boolean isPlain() {
    return role == Role.INDEX;
  }

  /** Returns whether the resource belongs in the index. */
  public boolean covers(String id, String json) {
    return where == null || where.matches(id, json);
  }

  /**
   * Returns a name such as {@code order(status,placedAt)}, {@code session(endsAt) expires} or
   * {@code user(email) where deletedAt isMissing}. The name omits the fields' kinds.
   */
  public String name() {
    return fields.stream()
            .map(FieldDefinition::nameInIndex)
            .collect(Collectors.joining(",", type + "(", ")"))
        + (expires() ? " expires" : "")
        + (where == null ? "" : " where " + where.nameInIndex());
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
    boolean expires = false;
    Filter where = null;
    for (String name : in.object("an index")) {
      switch (name) {
        case "type" -> type = in.string();
        case "fields" -> fields = in.list(FieldDefinition::read, Limits.INDEX_FIELDS);
        case "unique" -> unique = in.flag();
        case "where" -> where = Filter.read(in);
        case "expires" -> expires = in.flag();
        default -> in.unknown("type, fields, unique, where, expires");
      }
    }
    if (unique && expires) {
      throw new IllegalArgumentException("An index takes either \"unique\" or \"expires\".");
    }
    Role role = unique ? Role.UNIQUE_KEY : expires ? Role.EXPIRY : Role.INDEX;
    return new IndexDefinition(
        JsonIn.required(type, "type"), JsonIn.required(fields, "fields"), role, where);
  }

  public static void write(JsonOut out, IndexDefinition index) {
    out.begin()
        .string("type", index.type)
        .name("fields")
        .list(index.fields, FieldDefinition::write)
        .flag("unique", index.unique())
        .flag("expires", index.expires());
    if (index.where != null) {
      index.where.write(out.name("where"));
    }
    out.end();
  }
}
