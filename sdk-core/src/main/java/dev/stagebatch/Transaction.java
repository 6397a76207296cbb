package dev.stagebatch;

/**
 * The store as one attempt of a block sees it: one consistent state, plus the block's own writes.
 * Once its block has ended, every method throws {@link IllegalStateException}. Threads may share
 * it, but while one is inside a nested block, the writes and nested blocks of the others throw that
 * too.
 */
public interface Transaction extends Resources {
  /** Returns the operations that would be sent if the outermost block ended now. */
  BatchRequest pending();

  /**
   * Runs the action once, after the outermost block has succeeded. Actions run in order, on the
   * block's thread. Their exceptions are logged, never thrown.
   */
  void afterCommit(Runnable action);
}
