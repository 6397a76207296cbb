package dev.stagebatch.store.query;

import dev.stagebatch.internal.field.Sortable;
import dev.stagebatch.store.layout.Listing;
import dev.stagebatch.store.storage.Span;

/**
 * Some adjacent items of a listing: those that start with the head, and go on within the tails. The
 * stretches of one plan are merged by their tails.
 */
@SuppressWarnings("ArrayRecordComponent") // carried, never compared
record Stretch(Listing listing, byte[] head, Span tails) {
  private static final byte[] ABOVE = {-1, -1};

  static final Span ANY_TAIL = startingWith(new byte[0]);

  /** Takes any bytes, since no tail holds 255 twice in a row. */
  static Span startingWith(byte[] start) {
    return new Span(start, Sortable.joined(start, ABOVE));
  }

  Stretch within(Span bounds) {
    return new Stretch(listing, head, tails.and(bounds));
  }

  Span items() {
    return tails.behind(head);
  }

  Span keys() {
    return items().behind(listing.prefix());
  }
}
