package dev.stagebatch.http;

import dev.stagebatch.internal.common.SafeText;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** The failure of one HTTP request. {@link RetryingCall} decides whether to retry or give up. */
final class RequestFailure extends Exception {
  private static final long serialVersionUID = 1;

  enum Category {
    /** The request was not sent, or was temporarily refused without being processed. */
    BUSY,
    /** The request was sent, but no reply says whether the store processed it. */
    LOST,
    /** The reply has a success status, but is not a store's reply to this request. */
    GARBLED,
    /** The request was sent, and then the HTTP client failed in a way that no retry can fix. */
    BROKEN,
    /** The store cannot serve the request, and retrying soon will not help. */
    UNAVAILABLE,
    /** The store or a proxy refused the credentials. */
    DENIED,
    /** The batch id was used for other content, so no copy of this request can be applied. */
    ID_REUSED,
    /** The batch is unknown, expired, or in a state that does not allow the request. */
    WRONG_STATE,
    /** The request names a version that the store has not reached. */
    FUTURE_VERSION,
    /** The requested history has expired. The failure's cause is the exception to throw. */
    HISTORY_EXPIRED,
    /** The request failed for any other reason that a retry cannot fix. */
    REFUSED;

    boolean mayHaveBeenProcessed() {
      return this == LOST || this == GARBLED || this == BROKEN;
    }

    boolean isRetryable() {
      return this == BUSY || this == LOST || this == GARBLED;
    }
  }

  private final Category category;
  private final Duration retryAfter;

  RequestFailure(Category category, String reason) {
    this(category, reason, null);
  }

  RequestFailure(Category category, String reason, @Nullable Throwable cause) {
    this(category, reason, cause, Duration.ZERO);
  }

  RequestFailure(Category category, String reason, @Nullable Throwable cause, Duration retryAfter) {
    super(SafeText.printable(reason), cause, false, false);
    this.category = category;
    this.retryAfter = retryAfter;
  }

  Category category() {
    return category;
  }

  /** Returns what happened, in whole sentences. */
  String reason() {
    return String.valueOf(getMessage());
  }

  Duration retryAfter() {
    return retryAfter;
  }
}
