package dev.stagebatch;

/** Thrown when a call needs a commit that has expired from the history. Nothing was applied. */
public final class HistoryExpiredException extends StoreException {
  private static final long serialVersionUID = 1;

  /** The oldest version that could still be read. */
  private final long oldestVersion;

  /** Creates an exception for a store that keeps the commits after {@code oldestVersion}. */
  public HistoryExpiredException(String message, long oldestVersion) {
    super(message);
    this.oldestVersion = oldestVersion;
  }

  /**
   * Returns the oldest version that {@link History#at}, {@link History#after} and {@link
   * Follower#startAfter} accepted when the call failed. In a busy store, that version soon expires.
   */
  public long oldestVersion() {
    return oldestVersion;
  }
}
