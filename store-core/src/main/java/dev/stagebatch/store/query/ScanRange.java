package dev.stagebatch.store.query;

import dev.stagebatch.internal.field.SortableBytes;
import dev.stagebatch.store.layout.ResourceListing;
import dev.stagebatch.store.storage.KeyRange;

/**
 * Some adjacent items of a listing: those that start with the head, and go on within the tails. The
 * stretches of one plan are merged by their tails.
 */
@SuppressWarnings("ArrayRecordComponent") // carried, never compared
record ScanRange(ResourceListing listing, byte[] head, KeyRange tails) {
  private static final byte[] ABOVE = {-1, -1};

  static final KeyRange ANY_TAIL = startingWith(new byte[0]);

  /** Takes any bytes, since no tail holds 255 twice in a row. */
  static KeyRange startingWith(byte[] start) {
    return new KeyRange(start, SortableBytes.joined(start, ABOVE));
  }

  ScanRange within(KeyRange bounds) {
    return new ScanRange(listing, head, tails.and(bounds));
  }

  KeyRange items() {
    return tails.behind(head);
  }

  KeyRange keys() {
    return items().behind(listing.prefix());
  }
}
