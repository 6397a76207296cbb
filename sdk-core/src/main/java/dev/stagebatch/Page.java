package dev.stagebatch;

import java.util.List;
import java.util.Optional;

/**
 * One page of a query's results, with the cursor for the next page.
 *
 * @param <T> the class of the values
 */
public interface Page<T> {
  /** Returns this page's values. Only the last page can have fewer than the query's limit. */
  List<T> values();

  /**
   * Returns a cursor for {@link Query#from}, or empty on the last page. The cursor is URL-safe and
   * never expires. Anyone who has the cursor can read the last result's id and sort values from it.
   */
  Optional<String> next();
}
