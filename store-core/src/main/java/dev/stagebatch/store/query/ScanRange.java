package dev.stagebatch.store.query;

import dev.stagebatch.internal.field.SortableBytes;
import dev.stagebatch.store.layout.ResourceListing;
import dev.stagebatch.store.storage.KeyRange;

/**
 * A contiguous range of entries in a {@link ResourceListing}. Each entry consists of the fixed
 * {@code head}, followed by a tail that lies within {@code tails} and ends with the resource's id.
 */
@SuppressWarnings("ArrayRecordComponent") // carried, never compared
record ScanRange(ResourceListing listing, byte[] head, KeyRange tails) {
  private static final byte[] ABOVE = {-1, -1};

  static final KeyRange ANY_TAIL = startingWith(new byte[0]);

  /** Returns the tails with this prefix. Any prefix works, as no tail has two 0xFF in a row. */
  static KeyRange startingWith(byte[] start) {
    return new KeyRange(start, SortableBytes.joined(start, ABOVE));
  }

  ScanRange within(KeyRange bounds) {
    return new ScanRange(listing, head, tails.intersect(bounds));
  }

  KeyRange items() {
    return tails.withPrefix(head);
  }

  KeyRange keys() {
    return items().withPrefix(listing.prefix());
  }
}
