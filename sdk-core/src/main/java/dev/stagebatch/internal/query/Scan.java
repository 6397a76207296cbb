package dev.stagebatch.internal.query;

import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;

/** A request for the first page of a range, of at most {@code limit} resources. */
public record Scan(Range range, long limit, Consistency consistency) {
  public Scan {
    if (limit < 1) {
      throw new IllegalArgumentException("\"limit\" must be 1 or more.");
    }
  }

  public static Scan read(JsonIn in) {
    Range range = null;
    long limit = Long.MAX_VALUE;
    Consistency consistency = Consistency.NONE;
    for (String name : in.object("a query")) {
      switch (name) {
        case "range" -> range = Range.read(in);
        case "limit" -> limit = in.number();
        default -> consistency = consistency.withMember(name, in, "range, limit");
      }
    }
    return new Scan(JsonIn.required(range, "range"), limit, consistency);
  }

  public void write(JsonOut out) {
    Range.write(out.begin().name("range"), range);
    consistency.writeMembers(limit == Long.MAX_VALUE ? out : out.number("limit", limit)).end();
  }
}
