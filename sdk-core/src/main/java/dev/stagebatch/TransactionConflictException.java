package dev.stagebatch;

/**
 * Thrown when other writers kept changing the data that a transaction block read, until the
 * client's {@code conflictTimeout} ended. Nothing was written. The message names the contended
 * resources.
 */
public final class TransactionConflictException extends StoreException {
  private static final long serialVersionUID = 1;

  /** Creates an exception whose message names the contended resources. */
  public TransactionConflictException(String message) {
    super(message);
  }
}
