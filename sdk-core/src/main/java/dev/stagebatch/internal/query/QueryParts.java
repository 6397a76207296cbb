package dev.stagebatch.internal.query;

import dev.stagebatch.ResourceType;
import dev.stagebatch.internal.field.IndexDefinition;
import java.util.List;

/** The inside of a query. */
public record QueryParts<T>(
    ResourceType<T> type, Range range, long skip, long limit, List<IndexDefinition> indexes) {

  /** Adds two counts, of which the greatest stands for "no limit". */
  public static long sum(long a, long b) {
    return a + b < 0 ? Long.MAX_VALUE : a + b;
  }
}
