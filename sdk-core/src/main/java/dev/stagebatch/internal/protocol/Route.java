package dev.stagebatch.internal.protocol;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.URLDecoder;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The table of HTTP routes. The client builds its URLs from this table, and the server matches
 * requests against it. Every path except {@link #STORES} starts with {@code /v1/stores/{store}/}.
 */
public enum Route {
  COMMIT("PUT", "batches/{id}", AccessLevel.WRITE),
  DRY_RUN("POST", "dry-run", AccessLevel.WRITE),
  APPEND("PUT", "batches/{id}/parts/{partId}", AccessLevel.WRITE),
  SUBMIT("POST", "batches/{id}/submit", AccessLevel.WRITE),
  /** The dry run of a staged batch. This constant's name appears in metrics and in OpenAPI. */
  REHEARSE("POST", "batches/{id}/dry-run?runId", AccessLevel.WRITE),
  STATUS("GET", "batches/{id}?waitMillis", AccessLevel.READ),
  RESULTS("GET", "batches/{id}/results?from", AccessLevel.READ),
  DISCARD("DELETE", "batches/{id}", AccessLevel.WRITE),
  IDENTITY("POST", "identity", AccessLevel.WRITE),
  NEXT_NUMBER("POST", "sequences/{name}/next", AccessLevel.WRITE),
  READ("POST", "read", AccessLevel.READ),
  QUERY("POST", "query", AccessLevel.READ),
  EXPLAIN("POST", "explain", AccessLevel.READ),
  EXPORT("GET", "export", AccessLevel.READ),
  EXPORT_SELECTION("POST", "export/selection", AccessLevel.READ),
  COMMITS("GET", "commits?after", AccessLevel.READ),
  VERSION_AT("GET", "version?at", AccessLevel.READ),
  CHANGES("POST", "changes", AccessLevel.READ),
  TRAIL("POST", "trail", AccessLevel.READ),
  POLL("POST", "followers/{name}/poll?waitMillis", AccessLevel.WRITE),
  FOLLOWERS("GET", "followers?after", AccessLevel.READ),
  DROP_FOLLOWER("DELETE", "followers/{name}", AccessLevel.ADMIN),
  INDEXES("GET", "indexes", AccessLevel.READ),
  DROP_INDEXES("POST", "indexes/drop", AccessLevel.ADMIN),
  TYPES("GET", "types?after", AccessLevel.READ),
  DESCRIBE("POST", "describe", AccessLevel.READ),
  UNFINISHED("GET", "batches?after", AccessLevel.READ),
  DROP("PUT", "drops/{id}", AccessLevel.ADMIN),
  /** Lists the stores. It is the only route whose path names no store. */
  STORES("GET", "?after", AccessLevel.READ);

  public static final String PREFIX = "/v1/stores";

  private static final List<Route> ALL = List.of(values());

  private final String method;
  private final String template;
  private final String parameter;
  private final AccessLevel access;
  private final String lowerCaseName = name().toLowerCase(Locale.ROOT).replace('_', '-');

  @SuppressWarnings("ImmutableEnumChecker") // List.of is immutable
  private final List<String> segments;

  /** Takes a path relative to the store, optionally followed by "?" and a query parameter name. */
  Route(String method, String target, AccessLevel access) {
    String[] pathAndParameter = target.split("\\?", -1);
    String path = pathAndParameter[0];
    this.method = method;
    this.template = path.isEmpty() ? PREFIX : PREFIX + "/{store}/" + path;
    this.parameter = pathAndParameter.length > 1 ? pathAndParameter[1] : "";
    this.access = access;
    this.segments = List.of(segments(template));
  }

  /**
   * A route with the values of its placeholders, which are decoded but not yet checked. A
   * placeholder that the route lacks is an empty string.
   *
   * @param id the id of a batch, or the name of a follower or a sequence
   */
  public record Match(Route route, String store, String id, String partId) {}

  /** Finds the route for a path that is still percent-encoded. HEAD matches the GET routes. */
  public static Optional<Match> match(String method, String path) {
    String wanted = method.equals("HEAD") ? "GET" : method;
    String[] parts = segments(path);
    for (Route route : ALL) {
      if (route.method.equals(wanted) && route.matches(parts)) {
        return Optional.of(
            new Match(route, decodedAt(parts, 1), decodedAt(parts, 3), decodedAt(parts, 5)));
      }
    }
    return Optional.empty();
  }

  /** Returns the HTTP methods that some route accepts for this path. */
  public static List<String> methodsOf(String path) {
    String[] parts = segments(path);
    return ALL.stream()
        .filter(route -> route.matches(parts))
        .flatMap(
            route ->
                route.method.equals("GET") ? Stream.of("GET", "HEAD") : Stream.of(route.method))
        .toList();
  }

  /** Decodes percent-encoding. Malformed input is returned as is, for a later check to report. */
  public static String decode(String segment) {
    try {
      return segment.indexOf('%') < 0
          ? segment
          : URLDecoder.decode(segment.replace("+", "%2B"), UTF_8);
    } catch (IllegalArgumentException e) {
      return segment;
    }
  }

  /** Returns the name under which users' metrics and traces show a call. */
  public String operationName() {
    return switch (this) {
      case REHEARSE -> "dry-run";
      case EXPORT_SELECTION -> "export";
      case STORES, TYPES, UNFINISHED, FOLLOWERS -> "list";
      default -> lowerCaseName;
    };
  }

  public String method() {
    return method;
  }

  /** Returns the whole path, with placeholders in braces. */
  public String template() {
    return template;
  }

  /**
   * Returns the path's segments after {@link #PREFIX}, not yet encoded.
   *
   * @param ids the values of the placeholders that follow the store's name, in their order
   */
  public List<String> segmentsFor(String store, String... ids) {
    List<String> filled = new ArrayList<>(segments.size());
    int nextId = 0;
    for (String segment : segments.subList(1, segments.size())) {
      boolean isPlaceholder = segment.startsWith("{");
      filled.add(segment.equals("{store}") ? store : isPlaceholder ? ids[nextId++] : segment);
    }
    return filled;
  }

  /** Returns the name of the one query parameter that this route takes, or an empty string. */
  public String parameter() {
    return parameter;
  }

  public boolean hasBody() {
    return method.equals("PUT") || method.equals("POST");
  }

  /** Returns the access that a token needs for this route. */
  public AccessLevel access() {
    return access;
  }

  public boolean writes() {
    return access.includes(AccessLevel.WRITE);
  }

  public boolean hasBatchId() {
    return segments.contains("{id}");
  }

  private boolean matches(String[] parts) {
    boolean matches = parts.length == segments.size();
    for (int i = 0; matches && i < parts.length; i++) {
      matches = segments.get(i).startsWith("{") || segments.get(i).equals(parts[i]);
    }
    return matches;
  }

  private static String[] segments(String path) {
    return path.startsWith(PREFIX) ? path.substring(PREFIX.length()).split("/", -1) : new String[0];
  }

  private static String decodedAt(String[] parts, int index) {
    return index < parts.length ? decode(parts[index]) : "";
  }
}
