package dev.stagebatch;

/** The token is missing, wrong or too weak. Nothing was applied. */
public final class PermissionDeniedException extends StoreException {
  private static final long serialVersionUID = 1;

  /** Creates an exception. The message must not hold the token. */
  public PermissionDeniedException(String message) {
    super(message);
  }
}
