package dev.stagebatch.internal.query;

import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.field.IndexDefinition;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;
import java.util.List;

/**
 * A request for the first page of a query's results, or for their count.
 *
 * @param skip how many matching resources to skip before the first result
 * @param limit the maximum number of resources to return or to count
 * @param countOnly whether to return only the count
 * @param indexes non-unique indexes that the store should build if it does not have them yet
 */
public record QueryRequest(
    QuerySpec spec,
    long skip,
    long limit,
    boolean countOnly,
    List<IndexDefinition> indexes,
    ReadConsistency consistency) {
  public QueryRequest {
    if (limit < 1) {
      throw new IllegalArgumentException("\"limit\" must be 1 or more.");
    } else if (countOnly && skip > 0) {
      throw new IllegalArgumentException("A count takes no \"skip\".");
    } else if (indexes.stream()
        .anyMatch(each -> each.unique() || !each.type().equals(spec.type()))) {
      throw new IllegalArgumentException(
          "A query may declare only plain indexes, and only of its own type.");
    }
  }

  public QueryRequest(QuerySpec spec, long limit, ReadConsistency consistency) {
    this(spec, 0, limit, false, List.of(), consistency);
  }

  public QueryRequest with(ReadConsistency other) {
    return new QueryRequest(spec, skip, limit, countOnly, indexes, other);
  }

  public static QueryRequest read(JsonIn in) {
    QuerySpec spec = null;
    long skip = 0;
    long limit = Long.MAX_VALUE;
    boolean counts = false;
    List<IndexDefinition> indexes = List.of();
    ReadConsistency consistency = ReadConsistency.NONE;
    for (String name : in.object("a query")) {
      switch (name) {
        case "range" -> spec = QuerySpec.read(in);
        case "skip" -> skip = in.number();
        case "limit" -> limit = in.number();
        case "count" -> counts = in.flag();
        case "indexes" -> indexes = in.list(IndexDefinition::read, Limits.INDEXES);
        default ->
            consistency = consistency.withMember(name, in, "range, skip, limit, count, indexes");
      }
    }
    return new QueryRequest(
        JsonIn.required(spec, "range"), skip, limit, counts, indexes, consistency);
  }

  public void write(JsonOut out) {
    QuerySpec.write(out.begin().name("range"), spec);
    if (skip > 0) {
      out.number("skip", skip);
    }
    if (limit < Long.MAX_VALUE) {
      out.number("limit", limit);
    }
    out.flag("count", countOnly).listIfAny("indexes", indexes, IndexDefinition::write);
    consistency.writeMembers(out).end();
  }
}
