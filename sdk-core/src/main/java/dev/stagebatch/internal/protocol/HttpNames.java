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

  /** A query parameter of the status and poll routes: for how many milliseconds to wait. */
  public static final String WAIT_PARAMETER = "waitMillis";

  /** A query parameter of the results route: the index of the first result. */
  public static final String FROM_PARAMETER = "from";

  /** A query parameter of the staged dry-run route: the id under which to follow the run. */
  public static final String RUN_PARAMETER = "runId";

  /** A query parameter of the routes that list: the version or the name after which to start. */
  public static final String AFTER_PARAMETER = "after";

  private HttpNames() {}
}
