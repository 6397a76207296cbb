package dev.stagebatch.http;

import dev.stagebatch.internal.wire.Texts;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Why one attempt brought no answer. {@link Retries} decides what that means for the call. */
final class Setback extends Exception {
  private static final long serialVersionUID = 1;

  enum Kind {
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
    REFUSED;

    boolean mayHaveBeenProcessed() {
      return this == LOST || this == GARBLED || this == BROKEN;
    }

    boolean mayPass() {
      return this == BUSY || this == LOST || this == GARBLED;
    }
  }

  private final Kind kind;
  private final Duration retryAfter;

  Setback(Kind kind, String why) {
    this(kind, why, null);
  }

  Setback(Kind kind, String why, @Nullable Throwable cause) {
    this(kind, why, cause, Duration.ZERO);
  }

  Setback(Kind kind, String why, @Nullable Throwable cause, Duration retryAfter) {
    super(Texts.printable(why), cause, false, false);
    this.kind = kind;
    this.retryAfter = retryAfter;
  }

  Kind kind() {
    return kind;
  }

  /** Returns what happened, in whole sentences. */
  String why() {
    return String.valueOf(getMessage());
  }

  Duration retryAfter() {
    return retryAfter;
  }
}
