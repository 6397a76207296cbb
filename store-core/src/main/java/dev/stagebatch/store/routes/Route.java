package dev.stagebatch.store.routes;

import dev.stagebatch.internal.protocol.HttpNames;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** The route table. */
public enum Route {
  COMMIT("PUT", "batches/{id}"),
  DRY_RUN("POST", "dry-run"),
  APPEND("PUT", "batches/{id}/parts/{partId}"),
  SUBMIT("POST", "batches/{id}/submit"),
  /** The dry run of a staged batch. Metrics and the OpenAPI document know it by this name. */
  REHEARSE("POST", "batches/{id}/dry-run"),
  STATUS("GET", "batches/{id}"),
  RESULTS("GET", "batches/{id}/results"),
  DISCARD("DELETE", "batches/{id}"),
  IDENTITY("POST", "identity"),
  READ("POST", "read"),
  QUERY("POST", "query"),
  EXPORT("GET", "export"),
  COMMITS("GET", "commits"),
  CHANGES("POST", "changes"),
  TRAIL("POST", "trail"),
  POLL("POST", "followers/{name}/poll"),
  INDEXES("GET", "indexes"),
  DROP_INDEXES("POST", "indexes/drop"),
  TYPES("GET", "types"),
  DESCRIBE("POST", "describe"),
  UNFINISHED("GET", "batches"),
  DROP("PUT", "drops/{id}"),
  /** The one route that names no store. */
  STORES("GET", "");

  private static final String PREFIX = "/v1/stores";
  private static final List<Route> ALL = List.of(values());

  private final String method;
  private final String template;

  @SuppressWarnings("ImmutableEnumChecker") // List.of is immutable
  private final List<String> segments;

  Route(String method, String path) {
    this.method = method;
    this.template = path.isEmpty() ? PREFIX : PREFIX + "/{store}/" + path;
    this.segments = List.of(segments(template));
  }

  /**
   * A route with the decoded, still unchecked words of its path. One that it lacks is empty.
   *
   * @param id that of a batch, or the name of a follower
   */
  public record Match(Route route, String store, String id, String partId) {}

  /** Finds the route of a path that is not yet decoded. A HEAD takes the route of the GET. */
  public static Optional<Match> match(String method, String path) {
    String wanted = method.equals("HEAD") ? "GET" : method;
    String[] words = segments(path);
    for (Route route : ALL) {
      if (route.method.equals(wanted) && route.fits(words)) {
        return Optional.of(new Match(route, word(words, 1), word(words, 3), word(words, 5)));
      }
    }
    return Optional.empty();
  }

  public String method() {
    return method;
  }

  /** Returns the whole path, with placeholders in braces. */
  public String template() {
    return template;
  }

  public boolean hasBody() {
    return method.equals("PUT") || method.equals("POST");
  }

  public AccessLevel access() {
    return switch (this) {
      case STATUS,
          RESULTS,
          READ,
          QUERY,
          EXPORT,
          COMMITS,
          CHANGES,
          TRAIL,
          INDEXES,
          TYPES,
          DESCRIBE,
          UNFINISHED,
          STORES ->
          AccessLevel.READ;
      case COMMIT, DRY_RUN, APPEND, SUBMIT, REHEARSE, DISCARD, IDENTITY, POLL -> AccessLevel.WRITE;
      case DROP_INDEXES, DROP -> AccessLevel.ADMIN;
    };
  }

  public boolean writes() {
    return access().includes(AccessLevel.WRITE);
  }

  boolean hasBatchId() {
    return segments.contains("{id}");
  }

  /** Returns the name of the one query parameter that this route takes, or an empty string. */
  String parameter() {
    return switch (this) {
      case STATUS, POLL -> HttpNames.WAIT_PARAMETER;
      case COMMITS, TYPES, UNFINISHED, STORES -> HttpNames.AFTER_PARAMETER;
      case RESULTS -> HttpNames.FROM_PARAMETER;
      case REHEARSE -> HttpNames.RUN_PARAMETER;
      default -> "";
    };
  }

  static List<String> methodsOf(String path) {
    String[] words = segments(path);
    return ALL.stream()
        .filter(route -> route.fits(words))
        .flatMap(
            route ->
                route.method.equals("GET") ? Stream.of("GET", "HEAD") : Stream.of(route.method))
        .toList();
  }

  private boolean fits(String[] words) {
    boolean fits = words.length == segments.size();
    for (int i = 0; fits && i < words.length; i++) {
      fits = segments.get(i).startsWith("{") || segments.get(i).equals(words[i]);
    }
    return fits;
  }

  private static String[] segments(String path) {
    return path.startsWith(PREFIX) ? path.substring(PREFIX.length()).split("/", -1) : new String[0];
  }

  private static String word(String[] words, int index) {
    return index < words.length ? RequestParameters.decode(words[index]) : "";
  }
}
