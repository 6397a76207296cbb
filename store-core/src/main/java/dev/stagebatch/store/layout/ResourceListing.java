package dev.stagebatch.store.layout;

import dev.stagebatch.Effect;
import java.util.Collection;

/**
 * A run of storage keys that a query can scan to list one type's resources: all of them, those that
 * refer to one resource, or those in an index. Each key consists of {@link #prefix} and a suffix,
 * called an <em>item</em> in method names, that ends with the resource's id.
 */
public interface ResourceListing {
  String type();

  byte[] prefix();

  /** Returns the key prefix of the tombstones, which record keys that commits removed from here. */
  byte[] tombstonePrefix();

  /** Returns the suffix, after {@link #prefix}, of each key under which the row is listed. */
  Collection<byte[]> itemsOf(ResourceRow row);

  /** Returns whether each key has only a resource id after {@link #prefix}. */
  boolean isById();

  /** Returns whether this kind of change to a resource can remove one of the listed keys. */
  boolean mayRemoveItem(Effect effect, boolean dropsLinks);
}
