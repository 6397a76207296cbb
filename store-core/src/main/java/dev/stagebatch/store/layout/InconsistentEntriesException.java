package dev.stagebatch.store.layout;

import dev.stagebatch.ResourceKey;

/** Thrown when stored entries contradict each other, as when a row's large value is missing. */
public final class InconsistentEntriesException extends IllegalStateException {
  private static final long serialVersionUID = 1;

  InconsistentEntriesException(String store, ResourceKey key, String problem) {
    super(
        "%s in store %s is damaged: %s. Run \"stagebatch verify\" on the database."
            .formatted(key, store, problem));
  }
}
