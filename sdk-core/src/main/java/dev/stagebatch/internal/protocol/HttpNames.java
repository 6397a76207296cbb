package dev.stagebatch.internal.protocol;

/** The HTTP names that client and server must agree on. */
public final class HttpNames {
  public static final String JSON = "application/json";
  public static final String PROBLEM_JSON = "application/problem+json";
  public static final String JSON_LINES = "application/jsonl";

  /**
   * A request header that limits how many milliseconds the request may queue. After that time the
   * store answers 503, so the client can report "not applied" instead of "outcome unknown".
   */
  public static final String QUEUE_TIMEOUT_HEADER = "Stagebatch-Patience";

  /** A response header with the number of lines in a complete export. */
  public static final String COUNT_HEADER = "Stagebatch-Count";

  private HttpNames() {}
}
