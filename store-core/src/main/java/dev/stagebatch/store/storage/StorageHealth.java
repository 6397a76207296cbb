package dev.stagebatch.store.storage;

/** Whether a storage can currently serve reads and writes. */
public enum StorageHealth {
  UP,
  /** Reads succeed, but writes wait because a synchronous standby is not responding. */
  NO_STANDBY,
  /** Reads succeed, but writes are refused. */
  READ_ONLY,
  DOWN
}
