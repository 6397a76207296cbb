package dev.stagebatch.store.storage;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.query.Range;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;

/** What the commit rules read. */
public interface Rows {
  StoreState state();

  /** Returns the heads of those of the resources that exist. */
  Map<ResourceKey, Head> heads(Collection<ResourceKey> keys);

  /** Shows the visitor each link to any of the targets, until it returns false. */
  void referrers(Collection<ResourceKey> targets, Predicate<Link> visitor);

  /** Returns the first rows of the range, by id, without regard to its conditions on fields. */
  List<Row> scan(Range range, int limit, Row.Detail detail);

  /** Tells a database that would take long silence for a frozen node that the work goes on. */
  default void keepAlive() {}
}
