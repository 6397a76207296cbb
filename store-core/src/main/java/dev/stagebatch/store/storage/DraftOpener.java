package dev.stagebatch.store.storage;

import java.util.function.Consumer;

/** Opens a {@link Draft} for a large write. A store has at most one draft across all nodes. */
public interface DraftOpener {
  /**
   * Runs the work on a new draft, and then discards any edits that the work has not committed.
   * Returns false without running the work if the store already has a draft.
   */
  boolean tryToOpen(String store, Consumer<Draft> work);
}
