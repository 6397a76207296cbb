package dev.stagebatch.store.layout;

import dev.stagebatch.Effect;
import java.util.Collection;

/**
 * A sorted list of one type's resources: all of them, those that refer to one target, or a section
 * of an index. Each key of a listing consists of the listing's prefix and an <em>item</em>. An item
 * ends with the resource's id.
 */
public interface ResourceListing {
  String type();

  byte[] prefix();

  /** Returns the key prefix of the tombstones, which record the items that commits removed. */
  byte[] tombstonePrefix();

  /** Returns the items that the row contributes to this listing. */
  Collection<byte[]> itemsOf(ResourceRow row);

  /** Returns whether each item consists only of a resource id. */
  boolean isById();

  /** Returns whether this kind of change to a resource can remove an item from this listing. */
  boolean mayRemoveItem(Effect effect, boolean dropsLinks);
}
