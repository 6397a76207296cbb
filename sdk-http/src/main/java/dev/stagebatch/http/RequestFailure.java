package dev.stagebatch.http;

import dev.stagebatch.internal.common.SafeText;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Why one attempt brought no answer. {@link RetryingCall} decides what that means for the call. */
final class RequestFailure extends Exception {
  private static final long serialVersionUID = 1;

  enum Category {
    /** Not sent, or turned away unprocessed for now. */
    BUSY,
    /** Sent, and the store's answer did not arrive. */
    LOST,
    /** Reported as a success, but not in the store's words or not about this request. */
    GARBLED,
    /** Sent, and then something failed that another attempt would not mend. */
    BROKEN,
    /** The store cannot serve it, and waiting a little will not help. */
    UNAVAILABLE,
    DENIED,
    /** The id is recorded with other content, so no copy of this request can ever be applied. */
    ID_REUSED,
    WRONG_STATE,
    FUTURE_VERSION,
    /** Its cause is the exception to throw. */
    HISTORY_EXPIRED,
    REFUSED;

    boolean mayHaveBeenProcessed() {
      return this == LOST || this == GARBLED || this == BROKEN;
    }

    boolean mayPass() {
      return this == BUSY || this == LOST || this == GARBLED;
    }
  }

  private final Category category;
  private final Duration retryAfter;

  RequestFailure(Category category, String why) {
    this(category, why, null);
  }

  RequestFailure(Category category, String why, @Nullable Throwable cause) {
    this(category, why, cause, Duration.ZERO);
  }

  RequestFailure(Category category, String why, @Nullable Throwable cause, Duration retryAfter) {
    super(SafeText.printable(why), cause, false, false);
    this.category = category;
    this.retryAfter = retryAfter;
  }

  Category category() {
    return category;
  }

  /** Returns what happened, in whole sentences. */
  String why() {
    return String.valueOf(getMessage());
  }

  Duration retryAfter() {
    return retryAfter;
  }
}
