package dev.stagebatch.internal.protocol;

import org.jspecify.annotations.Nullable;

/**
 * Records an HTTP error response, as the cause of a plain {@code StoreException}. It holds no text
 * from the response, because that text might echo a token.
 */
public final class HttpStatusException extends Exception {
  private static final long serialVersionUID = 1;

  private final int status;
  private final @Nullable ProblemCode code;

  public HttpStatusException(int status, @Nullable ProblemCode code) {
    super("HTTP " + status + (code == null ? "" : " " + code.text()), null, false, false);
    this.status = status;
    this.code = code;
  }

  public int status() {
    return status;
  }

  /** Returns the store's error code, or null if a proxy or a wrong server responded. */
  public @Nullable ProblemCode code() {
    return code;
  }
}
