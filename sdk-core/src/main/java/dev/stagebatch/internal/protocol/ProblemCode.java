package dev.stagebatch.internal.protocol;

import java.util.Locale;

/** The stable codes of error responses ({@link Problem}), each with its HTTP status. */
public enum ProblemCode {
  INVALID_REQUEST(400),
  /** The requested version is newer than the store's current version. */
  FUTURE_VERSION(400),
  /** A query has too many groups, or its sum has too many digits. */
  RESULT_TOO_LARGE(400),
  UNAUTHENTICATED(401),
  FORBIDDEN(403),
  UNKNOWN_ROUTE(404),
  UNKNOWN_BATCH(404),
  METHOD_NOT_ALLOWED(405),
  /** The batch has violations. The error response carries the batch's status. */
  BATCH_REJECTED(409),
  /** A precondition (a {@code ReadGuard}) failed. The error response carries the batch's status. */
  GUARD_FAILED(409),
  /** The batch was discarded. For a commit, the error response carries the batch's status. */
  BATCH_DISCARDED(409),
  /** The batch id or part id was already used for different content. */
  ID_REUSED(409),
  /** The batch is not in the state that the call needs. */
  WRONG_STATE(409),
  ID_EXPIRED(410),
  /** The requested history has expired. The error response carries the oldest readable version. */
  HISTORY_EXPIRED(410),
  TOO_LARGE(413),
  UNSUPPORTED_MEDIA_TYPE(415),
  /** An unexpected error occurred. The request may have been applied. */
  INTERNAL_ERROR(500),
  /** The server lost its database connection mid-commit. The request may have been applied. */
  OUTCOME_UNKNOWN(500),
  /** The request was not processed, and may be sent again. */
  UNAVAILABLE(503),
  STORAGE_FULL(507);

  private final int status;

  ProblemCode(int status) {
    this.status = status;
  }

  public int status() {
    return status;
  }

  /** Returns the code as written in JSON, such as {@code id-reused}. */
  public String text() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
