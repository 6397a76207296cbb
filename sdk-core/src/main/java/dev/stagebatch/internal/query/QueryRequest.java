package dev.stagebatch.internal.query;

import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.field.IndexDefinition;
import dev.stagebatch.internal.json.JsonIn;
import dev.stagebatch.internal.json.JsonOut;
import dev.stagebatch.internal.totals.Aggregation;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A request for the first page of a query's results, or for their count.
 *
 * @param skip how many matching resources to skip before the first result
 * @param limit the maximum number of resources to return or to count
 * @param countOnly whether to return the count instead of the resources
 * @param aggregation if not null, the totals or groups to return with the count
 * @param indexes plain indexes that the store should build if it does not have them yet
 */
public record QueryRequest(
    QuerySpec spec,
    long skip,
    long limit,
    boolean countOnly,
    @Nullable Aggregation aggregation,
    List<IndexDefinition> indexes,
    ReadConsistency consistency) {
  public QueryRequest {
    if (limit < 1) {
      throw new IllegalArgumentException("\"limit\" must be 1 or more.");
    } else if (countOnly && skip > 0) {
      throw new IllegalArgumentException("A count takes no \"skip\".");
    } else if (aggregation != null && limit < Long.MAX_VALUE) {
      throw new IllegalArgumentException("\"aggregate\" takes no \"limit\".");
    } else if (indexes.stream()
        .anyMatch(each -> !each.isPlain() || !each.type().equals(spec.type()))) {
      throw new IllegalArgumentException(
          "A query may declare only plain indexes, and only of its own type.");
    }
  }

  public QueryRequest(QuerySpec spec, long limit, ReadConsistency consistency) {
    this(spec, 0, limit, false, null, List.of(), consistency);
  }

  public static QueryRequest page(
      QuerySpec spec, long skip, long limit, List<IndexDefinition> indexes) {
    return new QueryRequest(spec, skip, limit, false, null, indexes, ReadConsistency.NONE);
  }

  public static QueryRequest count(QuerySpec spec, long limit, List<IndexDefinition> indexes) {
    return new QueryRequest(spec, 0, limit, true, null, indexes, ReadConsistency.NONE);
  }

  public static QueryRequest aggregate(
      QuerySpec spec, Aggregation aggregation, List<IndexDefinition> indexes) {
    return new QueryRequest(
        spec, 0, Long.MAX_VALUE, true, aggregation, indexes, ReadConsistency.NONE);
  }

  public QueryRequest with(ReadConsistency other) {
    return new QueryRequest(spec, skip, limit, countOnly, aggregation, indexes, other);
  }

  public static QueryRequest read(JsonIn in) {
    QuerySpec spec = null;
    long skip = 0;
    long limit = Long.MAX_VALUE;
    boolean counts = false;
    Aggregation aggregation = null;
    List<IndexDefinition> indexes = List.of();
    ReadConsistency consistency = ReadConsistency.NONE;
    for (String name : in.object("a query")) {
      switch (name) {
        case "range" -> spec = QuerySpec.read(in);
        case "skip" -> skip = in.number();
        case "limit" -> limit = in.number();
        case "count" -> counts = in.flag();
        case "aggregate" -> aggregation = Aggregation.read(in);
        case "indexes" -> indexes = in.list(IndexDefinition::read, Limits.INDEXES);
        default ->
            consistency =
                consistency.withMember(name, in, "range, skip, limit, count, aggregate, indexes");
      }
    }
    return new QueryRequest(
        JsonIn.required(spec, "range"),
        skip,
        limit,
        counts || aggregation != null,
        aggregation,
        indexes,
        consistency);
  }

  public void write(JsonOut out) {
    QuerySpec.write(out.begin().name("range"), spec);
    if (skip > 0) {
      out.number("skip", skip);
    }
    if (limit < Long.MAX_VALUE) {
      out.number("limit", limit);
    }
    if (aggregation != null) {
      aggregation.write(out.name("aggregate"));
    }
    out.flag("count", countOnly).listIfAny("indexes", indexes, IndexDefinition::write);
    consistency.writeMembers(out).end();
  }
}
