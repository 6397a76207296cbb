package dev.stagebatch.store.query;

import dev.stagebatch.internal.field.SortableBytes;
import dev.stagebatch.store.layout.IdOrderedListing;
import dev.stagebatch.store.layout.ResourceListing;
import dev.stagebatch.store.storage.KeyRange;

/**
 * A contiguous range of keys in an index or another {@link ResourceListing}. After the listing's
 * own prefix, each key has the fixed bytes {@code head}, and then a varying suffix called its tail.
 * The tail lies within {@code tails}, and ends with the resource's id.
 */
@SuppressWarnings("ArrayRecordComponent") // carried, never compared
record ScanRange(ResourceListing listing, byte[] head, KeyRange tails) {
  private static final byte[] ABOVE = {-1, -1};

  static final KeyRange ANY_TAIL = startingWith(new byte[0]);

  /** Returns the range of key suffixes with this start. It relies on none containing 0xFF 0xFF. */
  static KeyRange startingWith(byte[] start) {
    return new KeyRange(start, SortableBytes.joined(start, ABOVE));
  }

  ScanRange within(KeyRange bounds) {
    return new ScanRange(listing, head, tails.intersect(bounds));
  }

  /** Returns whether the entries are the resources' rows themselves. */
  boolean holdsRows() {
    return listing instanceof IdOrderedListing ids && ids.target() == null;
  }

  KeyRange items() {
    return tails.withPrefix(head);
  }

  KeyRange keys() {
    return items().withPrefix(listing.prefix());
  }
}
