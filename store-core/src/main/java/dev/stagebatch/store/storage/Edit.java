package dev.stagebatch.store.storage;

import java.util.Comparator;
import org.jspecify.annotations.Nullable;

/**
 * A put or a delete of one key.
 *
 * @param value the new value, or null to delete the key if it exists
 * @param isNew true guarantees that the key is absent, so the database can use a plain insert
 */
@SuppressWarnings("ArrayRecordComponent") // carried, never compared
public record Edit(byte[] key, byte @Nullable [] value, boolean isNew) {
  public static final Comparator<Edit> BY_KEY = (a, b) -> KeyRange.ORDER.compare(a.key, b.key);

  /** Returns an estimate of this edit's size on the heap, in bytes. */
  public int weight() {
    return 100 + key.length + (value == null ? 0 : value.length);
  }
}
