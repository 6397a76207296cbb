package dev.stagebatch.internal.totals;

import dev.stagebatch.internal.field.FieldDefinition;
import dev.stagebatch.internal.field.FieldKind;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;
import org.jspecify.annotations.Nullable;

/**
 * What to compute from a query's matches.
 *
 * @param groupBy the field whose values name the groups, or null to put all matches in one group
 * @param sum the numeric field to add up in each group, or null only to count the resources
 */
public record Aggregation(@Nullable FieldDefinition groupBy, @Nullable FieldDefinition sum) {

  public Aggregation {
    if (sum != null && sum.kind() != FieldKind.NUMBER) {
      throw new IllegalArgumentException(
          "Totals are for numbers, but %s is of the kind %s.".formatted(sum, sum.kind()));
    }
  }

  public static Aggregation read(JsonIn in) {
    FieldDefinition groupBy = null;
    FieldDefinition sum = null;
    for (String name : in.object("an aggregation")) {
      switch (name) {
        case "groupBy" -> groupBy = FieldDefinition.read(in);
        case "sum" -> sum = FieldDefinition.read(in);
        default -> in.unknown("groupBy, sum");
      }
    }
    return new Aggregation(groupBy, sum);
  }

  public void write(JsonOut out) {
    out.begin();
    if (groupBy != null) {
      FieldDefinition.write(out.name("groupBy"), groupBy);
    }
    if (sum != null) {
      FieldDefinition.write(out.name("sum"), sum);
    }
    out.end();
  }
}
