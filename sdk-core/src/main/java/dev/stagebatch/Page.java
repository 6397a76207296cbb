package dev.stagebatch;

import java.util.List;
import java.util.Optional;

/**
 * Some results of a query, and the way to the next ones.
 *
 * @param <T> the class of the values
 */
public interface Page<T> {
  /** Returns as many values as the query's limit, or on the last page at most that many. */
  List<T> values();

  /**
   * Returns a cursor for {@link Query#from}, or nothing if no result follows. It is URL-safe and
   * never expires. It is not encrypted: it holds the last result's id and ordered fields.
   */
  Optional<String> next();
}
