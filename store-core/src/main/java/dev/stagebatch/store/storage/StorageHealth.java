package dev.stagebatch.store.storage;

/** What a storage can do at the moment. */
public enum StorageHealth {
  UP,
  /** Reads work. Writes wait, because a standby that must hold them does not answer. */
  NO_STANDBY,
  /** Reads work, and writes are refused. */
  READ_ONLY,
  DOWN
}
