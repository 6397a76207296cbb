package dev.stagebatch.internal.protocol;

import org.jspecify.annotations.Nullable;

/** Thrown on the server to refuse a request. The client receives it as a {@link Problem}. */
public class ProblemException extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final ProblemCode code;
  private long oldestVersion;

  public ProblemException(ProblemCode code, String detail) {
    this(code, detail, null);
  }

  /** Creates a refusal. The client sees the detail, and only the server's log sees the cause. */
  public ProblemException(ProblemCode code, String detail, @Nullable Throwable cause) {
    super(detail, cause);
    this.code = code;
  }

  public static ProblemException historyExpired(String detail, long oldestVersion) {
    ProblemException expired = new ProblemException(ProblemCode.HISTORY_EXPIRED, detail);
    expired.oldestVersion = oldestVersion;
    return expired;
  }

  public ProblemCode code() {
    return code;
  }

  public Problem problem() {
    return new Problem(code, String.valueOf(getMessage()), null, oldestVersion);
  }
}
