package dev.stagebatch.internal.protocol;

import dev.stagebatch.HistoryExpiredException;
import dev.stagebatch.internal.common.SafeText;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** The failure of one request. {@link RetryingCall} decides whether to retry or give up. */
public final class RequestFailure extends Exception {
  private static final long serialVersionUID = 1;
  private static final int MAX_DETAIL_LENGTH = 2000;

  public enum Category {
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
    /** The caller asked for a future version, or for totals that exceed a limit. */
    ILLEGAL_ARGUMENT,
    /** The requested history has expired. The failure's cause is the exception to throw. */
    HISTORY_EXPIRED,
    /** The request failed for any other reason that a retry cannot fix. */
    REFUSED;

    public static Category of(ProblemCode code) {
      return switch (code) {
        case UNAVAILABLE -> BUSY;
        case INTERNAL_ERROR, OUTCOME_UNKNOWN -> LOST;
        case STORAGE_FULL -> UNAVAILABLE;
        case UNAUTHENTICATED, FORBIDDEN -> DENIED;
        case FUTURE_VERSION, RESULT_TOO_LARGE -> ILLEGAL_ARGUMENT;
        case HISTORY_EXPIRED -> HISTORY_EXPIRED;
        case ID_REUSED -> ID_REUSED;
        case WRONG_STATE, BATCH_DISCARDED, ID_EXPIRED, UNKNOWN_BATCH -> WRONG_STATE;
        case INVALID_REQUEST,
            UNKNOWN_ROUTE,
            METHOD_NOT_ALLOWED,
            BATCH_REJECTED,
            GUARD_FAILED,
            TOO_LARGE,
            UNSUPPORTED_MEDIA_TYPE ->
            REFUSED;
      };
    }

    boolean mayHaveBeenProcessed() {
      return this == LOST || this == GARBLED || this == BROKEN;
    }

    boolean isRetryable() {
      return this == BUSY || this == LOST || this == GARBLED;
    }
  }

  private final Category category;
  private final Duration retryAfter;

  public RequestFailure(Category category, String reason) {
    this(category, reason, null);
  }

  public RequestFailure(Category category, String reason, @Nullable Throwable cause) {
    this(category, reason, cause, Duration.ZERO);
  }

  public RequestFailure(
      Category category, String reason, @Nullable Throwable cause, Duration retryAfter) {
    super(SafeText.printable(reason), cause, false, false);
    this.category = category;
    this.retryAfter = retryAfter;
  }

  /**
   * Returns the failure of a request that the store has refused.
   *
   * @param advice sentences to add to the store's own, each after a space
   */
  public static RequestFailure of(
      Problem problem, String advice, @Nullable Throwable cause, Duration retryAfter) {
    ProblemCode code = problem.code();
    String detail = problem.detail();
    String reason =
        "The store answered %s %s: %s%s"
            .formatted(
                code.status(),
                code.text(),
                detail.substring(0, Math.min(detail.length(), MAX_DETAIL_LENGTH)),
                advice);
    return new RequestFailure(
        Category.of(code),
        reason,
        code == ProblemCode.HISTORY_EXPIRED
            ? new HistoryExpiredException(SafeText.printable(reason), problem.oldestVersion())
            : cause,
        retryAfter);
  }

  public Category category() {
    return category;
  }

  /** Returns what happened, in whole sentences. */
  public String reason() {
    return String.valueOf(getMessage());
  }

  public Duration retryAfter() {
    return retryAfter;
  }
}
