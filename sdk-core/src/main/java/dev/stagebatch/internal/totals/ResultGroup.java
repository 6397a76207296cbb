package dev.stagebatch.internal.totals;

import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;
import java.math.BigDecimal;
import java.util.Optional;

/** The matches of a query that share one value of the field that they are grouped by. */
public final class ResultGroup {

  /** The shared value as JSON. It is the JSON {@code null} if the matches are not grouped. */
  final String key;

  final long resources;
  final NumberTotals totals;

  ResultGroup(String key, long resources, NumberTotals totals) {
    this.key = key;
    this.resources = resources;
    this.totals = totals;
  }

  ResultGroup plus(long moreResources, NumberTotals moreTotals) {
    return new ResultGroup(key, resources + moreResources, totals.plus(moreTotals));
  }

  public static ResultGroup read(JsonIn in) {
    String key = "null";
    Long resources = null;
    long count = 0;
    BigDecimal sum = BigDecimal.ZERO;
    Optional<BigDecimal> min = Optional.empty();
    Optional<BigDecimal> max = Optional.empty();
    for (String name : in.object("a group")) {
      switch (name) {
        case "key" -> key = in.valueText();
        case "resources" -> resources = in.number();
        case "count" -> count = in.number();
        case "sum" -> sum = new BigDecimal(in.valueText());
        case "min" -> min = Optional.of(new BigDecimal(in.valueText()));
        case "max" -> max = Optional.of(new BigDecimal(in.valueText()));
        default -> in.skip();
      }
    }
    return new ResultGroup(
        key, JsonIn.required(resources, "resources"), new NumberTotals(count, sum, min, max));
  }

  public static void write(JsonOut out, ResultGroup group) {
    NumberTotals totals = group.totals;
    out.begin().raw("key", group.key).number("resources", group.resources);
    if (totals.count() > 0) {
      out.number("count", totals.count())
          .raw("sum", totals.sum().toPlainString())
          .raw("min", totals.min().orElseThrow().toPlainString())
          .raw("max", totals.max().orElseThrow().toPlainString());
    }
    out.end();
  }
}
