package dev.stagebatch.store.layout;

import dev.stagebatch.Effect;
import java.util.Collection;

/**
 * A sorted list of resources of one type: all of them, those that refer to one target, or a section
 * of an index. An item of it is what follows the prefix in a key, and ends with the resource's id.
 */
public interface ResourceListing {
  String type();

  byte[] prefix();

  /**
   * Returns the prefix of the history's notes, one for each item that a kept commit has removed.
   */
  byte[] removalPrefix();

  /** Returns the items that a row has in this list. */
  Collection<byte[]> itemsOf(ResourceRow row);

  /** Tells whether an item is an id and nothing else. */
  boolean isById();

  /** Tells whether such a change of a resource may remove an item. */
  boolean mayLose(Effect effect, boolean dropsLinks);
}
