package dev.stagebatch.internal.field;

import dev.stagebatch.internal.common.BytesOut;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;

/** One field of a query's sort order, with its direction. */
public record SortKey(FieldDefinition field, boolean descending) {
  /** Encodes the resource's value for an ascending sort. An array sorts like a missing value. */
  public byte[] encodeAscending(String id, String json) {
    byte[] value = field.singleValue(id, json);
    return SortableBytes.terminated(value == null ? SortableBytes.missing() : value);
  }

  public BytesOut addTo(BytesOut hashed) {
    return field.addTo(hashed).int8(descending ? 1 : 0);
  }

  @Override
  public String toString() {
    return field + (descending ? " descending" : "");
  }

  public static SortKey read(JsonIn in) {
    FieldDefinition.JsonMembers field = new FieldDefinition.JsonMembers();
    boolean descending = false;
    for (String name : in.object("an ordering")) {
      if (name.equals("descending")) {
        descending = in.flag();
      } else if (!field.read(name, in)) {
        in.unknown(FieldDefinition.JsonMembers.NAMES + ", descending");
      }
    }
    return new SortKey(field.toField(), descending);
  }

  public static void write(JsonOut out, SortKey key) {
    key.field.writeMembers(out.begin()).flag("descending", key.descending).end();
  }
}
