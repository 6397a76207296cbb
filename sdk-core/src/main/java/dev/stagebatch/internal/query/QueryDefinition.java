package dev.stagebatch.internal.query;

import dev.stagebatch.ResourceType;
import dev.stagebatch.internal.field.IndexDefinition;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArraySet;
import java.util.function.Consumer;

/** The contents of a public {@code Query}, in the form that the client executes. */
public record QueryDefinition<T>(
    ResourceType<T> type, QuerySpec spec, long skip, long limit, List<IndexDefinition> declared) {

  /**
   * Listeners through which open mock stores learn the unique keys of a queried type. A query
   * request cannot carry unique keys, because a server accepts them only from writes.
   */
  public static final Set<Consumer<QueryDefinition<?>>> UNIQUE_KEY_LISTENERS =
      new CopyOnWriteArraySet<>();

  /** Returns the plain indexes, and tells open mock stores of any unique key or expiry. */
  public List<IndexDefinition> indexes() {
    List<IndexDefinition> plain = declared.stream().filter(IndexDefinition::isPlain).toList();
    if (plain.size() < declared.size()) {
      UNIQUE_KEY_LISTENERS.forEach(listener -> listener.accept(this));
    }
    return plain;
  }

  /** Adds two counts, saturating at {@code Long.MAX_VALUE}, which means "no limit". */
  public static long sum(long a, long b) {
    return a + b < 0 ? Long.MAX_VALUE : a + b;
  }
}
