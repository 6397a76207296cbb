package dev.stagebatch.store.index;

import java.util.List;

/**
 * The kinds of entry in an index. Each kind has its own range of keys, its <em>section</em>, marked
 * by a tag byte. The tombstone of a removed entry uses that tag plus {@link #TOMBSTONE_OFFSET}.
 */
public enum IndexSection {
  /** Holds the field values and id of each resource that has no array in the indexed fields. */
  VALUES(0),
  /** Holds an entry for each element of a resource's one array in the indexed fields. */
  ELEMENTS(1),
  /** Holds one entry for each resource whose array elements are in {@link #ELEMENTS}. */
  ARRAYS(2),
  /**
   * Holds the ids of resources whose array is too long to index, or that have arrays in several of
   * the fields. Every query that uses the index must load and test these resources.
   */
  OTHER_ARRAYS(3),
  /** Holds the values that several resources already shared when the unique key was built. */
  DUPLICATES(4);

  public static final int TOMBSTONE_OFFSET = 8;

  private static final List<IndexSection> BY_TAG = List.of(values());

  public final int tag;

  IndexSection(int tag) {
    this.tag = tag;
  }

  /** Returns the section whose tag is the first byte of this suffix of an index key. */
  public static IndexSection of(byte[] item) {
    return BY_TAG.get(item[0]);
  }
}
