package dev.stagebatch.internal.protocol;

import java.util.Locale;

/** The stable codes of problem documents, each with its HTTP status. */
public enum ProblemCode {
  INVALID_REQUEST(400),
  /** The store has not reached the version. */
  FUTURE_VERSION(400),
  UNAUTHENTICATED(401),
  FORBIDDEN(403),
  UNKNOWN_ROUTE(404),
  UNKNOWN_BATCH(404),
  METHOD_NOT_ALLOWED(405),
  /** The batch broke rules. The problem carries its status. */
  BATCH_REJECTED(409),
  /** What the batch read has changed. The problem carries its status. */
  GUARD_FAILED(409),
  /** The id was discarded. For a commit, the problem carries its status. */
  BATCH_DISCARDED(409),
  /** The batch or part id is recorded with other content. */
  ID_REUSED(409),
  /** The batch is not in the state that the call needs. */
  WRONG_STATE(409),
  ID_EXPIRED(410),
  /** A commit is no longer kept. The problem carries the oldest version. */
  HISTORY_EXPIRED(410),
  TOO_LARGE(413),
  UNSUPPORTED_MEDIA_TYPE(415),
  /** Anything unforeseen. The request may have been applied. */
  INTERNAL_ERROR(500),
  /** The database was lost during the commit. The request may have been applied. */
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

  /** Returns the code as it travels, such as {@code id-reused}. */
  public String text() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
