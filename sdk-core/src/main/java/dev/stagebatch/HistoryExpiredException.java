package dev.stagebatch;

/** The call needs a commit that the store no longer keeps. It applied nothing. */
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
   * Follower#startAfter} accepted at that moment. In a busy store it soon expires too.
   */
  public long oldestVersion() {
    return oldestVersion;
  }
}
