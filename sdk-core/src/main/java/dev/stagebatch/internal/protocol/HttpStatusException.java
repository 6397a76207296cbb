package dev.stagebatch.internal.protocol;

import org.jspecify.annotations.Nullable;

/**
 * The cause of a plain {@code StoreException} for a reply that said no. It holds none of the
 * reply's words, which may echo a token.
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

  /** Returns the store's code, or null if the reply is a proxy's or a wrong server's. */
  public @Nullable ProblemCode code() {
    return code;
  }
}
