package dev.stagebatch.internal.protocol;

/** The HTTP names that client and server must agree on. */
public final class HttpNames {
  public static final String JSON = "application/json";
  public static final String PROBLEM_JSON = "application/problem+json";
  public static final String JSON_LINES = "application/jsonl";

  /**
   * A request header: for how many milliseconds the request may queue. After that the store answers
   * 503, which lets the client say "not applied" where silence would mean "unknown".
   */
  public static final String QUEUE_TIMEOUT_HEADER = "Stagebatch-Patience";

  /** A reply header of an export: how many lines a whole one has. */
  public static final String COUNT_HEADER = "Stagebatch-Count";

  private HttpNames() {}
}
