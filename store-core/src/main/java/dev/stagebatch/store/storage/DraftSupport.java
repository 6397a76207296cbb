package dev.stagebatch.store.storage;

import java.util.function.Consumer;

/**
 * A storage's way to write much without a store's lock. A store has one draft at most, across
 * nodes.
 */
public interface DraftSupport {
  /**
   * Runs the work on a new draft, unless the store has one. What it has not committed is dropped.
   */
  boolean tryToOpen(String store, Consumer<Draft> work);
}
