package dev.stagebatch.store.storage;

import java.util.function.Supplier;

/**
 * An entry that a scan passes to its visitor. The entry is valid only during that call, but its
 * arrays may be kept. A visitor can skip a damaged entry by catching the {@link
 * DamagedStorageException} that either method may throw.
 */
public interface KeyValue {
  byte[] key();

  /** Returns the value. A large value is not fetched until this method is called. */
  byte[] value();

  static KeyValue of(byte[] key, Supplier<byte[]> value) {
    return new KeyValue() {
      @Override
      public byte[] key() {
        return key;
      }

      @Override
      public byte[] value() {
        return value.get();
      }
    };
  }
}
