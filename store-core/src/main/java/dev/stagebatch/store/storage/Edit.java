package dev.stagebatch.store.storage;

import org.jspecify.annotations.Nullable;

/**
 * What is to become of one key.
 *
 * @param value null to delete it, which it need not exist for
 * @param isNew promises that the key has no value by then, which spares a database the look
 */
@SuppressWarnings("ArrayRecordComponent") // carried, never compared
public record Edit(byte[] key, byte @Nullable [] value, boolean isNew) {
  /** Returns roughly the heap that it holds. */
  public int weight() {
    return weigh(key, value);
  }

  static int weigh(byte[] key, byte @Nullable [] value) {
    return 100 + key.length + (value == null ? 0 : value.length);
  }
}
