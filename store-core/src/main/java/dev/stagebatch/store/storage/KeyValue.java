package dev.stagebatch.store.storage;

import java.util.function.Supplier;

/**
 * An entry that a scan shows. It works only during the visit, but its arrays may be kept. Both
 * methods may throw a {@link DamagedStorageException}, which a visitor can catch to pass the entry.
 */
public interface KeyValue {
  byte[] key();

  /** Returns the value. A large one is fetched only now. */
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
