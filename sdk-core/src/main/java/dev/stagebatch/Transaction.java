package dev.stagebatch;

/**
 * Reads and writes the store atomically from within a lambda, called a <em>transaction block</em>.
 *
 * <pre>{@code
 * client.runInTransaction(
 *     tx -> {
 *       Order order = tx.find(ORDER, "o-1").orElseThrow();
 *       tx.write(ORDER, new Order(order.id(), order.customerId(), order.cents() + 500));
 *     });
 * }</pre>
 *
 * <p>The block reads one consistent state of the store, plus its own writes. The client commits the
 * writes when the block returns, and {@linkplain #executeInTransaction reruns the block} after a
 * conflict. Once the block has ended, every method throws {@link IllegalStateException}.
 *
 * <p>Threads may share a transaction. But while one thread runs a nested block, the other threads
 * get an {@code IllegalStateException} if they write or start a nested block.
 */
public interface Transaction extends Resources {
  /** Returns the uncommitted operations of the whole transaction, including enclosing blocks. */
  BatchRequest pending();

  /**
   * Registers an action to run once, after the outermost block has committed. Actions run in
   * registration order, on the block's thread. An action's exception is logged, not rethrown.
   */
  void afterCommit(Runnable action);
}
