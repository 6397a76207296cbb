package dev.stagebatch;

/**
 * Thrown when the access token is missing or invalid, or does not permit the call. Nothing was
 * applied.
 */
public final class PermissionDeniedException extends StoreException {
  private static final long serialVersionUID = 1;

  /** Creates an exception. The message must not contain the token. */
  public PermissionDeniedException(String message) {
    super(message);
  }
}
