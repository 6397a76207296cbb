package dev.stagebatch.store.index;

import java.util.List;

/** The parts of an index. The tag of a section's removal notes is its own plus {@link #NOTES}. */
public enum IndexSection {
  /** The values and the id of each resource that has no array in the index's fields. */
  VALUES(0),
  /** In an index of one field, each element of an array, and the id. */
  ELEMENTS(1),
  /** The ids of those resources. */
  ARRAYS(2),
  /** The ids of the other resources with arrays. Every query through the index examines them. */
  OTHER_ARRAYS(3),
  /** The values of a unique key that several resources had when it was built. */
  DUPLICATES(4);

  public static final int NOTES = 8;

  private static final List<IndexSection> BY_TAG = List.of(values());

  public final int tag;

  IndexSection(int tag) {
    this.tag = tag;
  }

  /** Returns the section whose tag the item starts with. */
  public static IndexSection of(byte[] item) {
    return BY_TAG.get(item[0]);
  }
}
