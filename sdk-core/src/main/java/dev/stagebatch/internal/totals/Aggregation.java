package dev.stagebatch.internal.totals;

import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.field.FieldDefinition;
import dev.stagebatch.internal.field.FieldKind;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * What to compute from a query's matches.
 *
 * @param groupBy the field whose values name the groups, or null to put all matches in one group
 * @param sum the numeric field to add up in each group, or null only to count the resources
 * @param exceptIds matches that the store leaves out, because the caller's block has changed them
 */
public record Aggregation(
    @Nullable FieldDefinition groupBy, @Nullable FieldDefinition sum, Set<String> exceptIds) {

  public Aggregation {
    if (sum != null && sum.kind() != FieldKind.NUMBER) {
      throw new IllegalArgumentException(
          "Totals are for numbers, but %s is of the kind %s.".formatted(sum, sum.kind()));
    }
  }

  public Aggregation except(Set<String> ids) {
    return new Aggregation(groupBy, sum, ids);
  }

  public static Aggregation read(JsonIn in) {
    FieldDefinition groupBy = null;
    FieldDefinition sum = null;
    Set<String> exceptIds = Set.of();
    for (String name : in.object("an aggregation")) {
      switch (name) {
        case "groupBy" -> groupBy = FieldDefinition.read(in);
        case "sum" -> sum = FieldDefinition.read(in);
        case "exceptIds" -> exceptIds = new TreeSet<>(in.list(JsonIn::id, Limits.IN_VALUES));
        default -> in.unknown("groupBy, sum, exceptIds");
      }
    }
    return new Aggregation(groupBy, sum, exceptIds);
  }

  public void write(JsonOut out) {
    out.begin();
    if (groupBy != null) {
      FieldDefinition.write(out.name("groupBy"), groupBy);
    }
    if (sum != null) {
      FieldDefinition.write(out.name("sum"), sum);
    }
    out.listIfAny("exceptIds", exceptIds, JsonOut::string).end();
  }
}
