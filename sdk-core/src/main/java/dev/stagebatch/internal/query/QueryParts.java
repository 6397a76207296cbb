package dev.stagebatch.internal.query;

import dev.stagebatch.ResourceType;
import dev.stagebatch.internal.field.IndexDefinition;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArraySet;
import java.util.function.Consumer;

/** The inside of a query. */
public record QueryParts<T>(
    ResourceType<T> type, Range range, long skip, long limit, List<IndexDefinition> indexes) {

  /**
   * Each open mock store hears here what the queried types declare. A query's request cannot tell
   * it of unique keys: only writes may declare those, and a server refuses them in a query.
   */
  public static final Set<Consumer<List<IndexDefinition>>> DECLARATION_LISTENERS =
      new CopyOnWriteArraySet<>();

  /** Adds two counts, of which the greatest stands for "no limit". */
  public static long sum(long a, long b) {
    return a + b < 0 ? Long.MAX_VALUE : a + b;
  }
}
