package dev.stagebatch;

/** What a block read kept changing under it. Nothing was written. The message names what. */
public final class TransactionConflictException extends StoreException {
  private static final long serialVersionUID = 1;

  /** Creates an exception whose message names the contended resources. */
  public TransactionConflictException(String message) {
    super(message);
  }
}
