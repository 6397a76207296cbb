package dev.stagebatch.store.storage;

import java.util.Comparator;
import org.jspecify.annotations.Nullable;

/**
 * What is to become of one key.
 *
 * @param value null to delete it, which it need not exist for
 * @param isNew promises that the key has no value by then, which spares a database the look
 */
@SuppressWarnings("ArrayRecordComponent") // carried, never compared
public record Edit(byte[] key, byte @Nullable [] value, boolean isNew) {
  public static final Comparator<Edit> BY_KEY = (a, b) -> KeyRange.ORDER.compare(a.key, b.key);

  /** Returns roughly the heap that it holds. */
  public int weight() {
    return 100 + key.length + (value == null ? 0 : value.length);
  }
}
