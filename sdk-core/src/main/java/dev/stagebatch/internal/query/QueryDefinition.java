package dev.stagebatch.internal.query;

import dev.stagebatch.ResourceType;
import dev.stagebatch.internal.field.IndexDefinition;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArraySet;
import java.util.function.Consumer;

/** The inside of a query. */
public record QueryDefinition<T>(
    ResourceType<T> type, QuerySpec range, long skip, long limit, List<IndexDefinition> declared) {

  /**
   * Each open mock store hears here of the queries whose types have unique keys. The request cannot
   * tell it of those: only writes may declare them, and a server refuses them in a query.
   */
  public static final Set<Consumer<QueryDefinition<?>>> KEY_LISTENERS = new CopyOnWriteArraySet<>();

  /**
   * Returns the indexes for a request of this query to declare, and tells the listeners the rest.
   */
  public List<IndexDefinition> indexes() {
    List<IndexDefinition> plain = declared.stream().filter(index -> !index.unique()).toList();
    if (plain.size() < declared.size()) {
      KEY_LISTENERS.forEach(listener -> listener.accept(this));
    }
    return plain;
  }

  /** Adds two counts, of which the greatest stands for "no limit". */
  public static long sum(long a, long b) {
    return a + b < 0 ? Long.MAX_VALUE : a + b;
  }
}
