package dev.stagebatch.store.routes;

import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.protocol.HttpNames;
import dev.stagebatch.internal.protocol.ProblemCode;
import dev.stagebatch.internal.protocol.ProblemException;
import dev.stagebatch.internal.protocol.Route;
import java.time.Duration;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The parts of a request that can be validated before its body is read.
 *
 * @param parameter the value of the route's query parameter
 * @param queueTimeout how long the request may wait for the store's lock or for server capacity
 */
public record ValidatedRequestHead(
    Route.Match match, @Nullable String parameter, Duration queueTimeout, boolean gzip) {
  private static final Duration MAX_QUEUE_TIMEOUT = Duration.ofSeconds(5);

  /** Validates the URL and headers. Report any failure with {@link Reply#of(Throwable)}. */
  public static ValidatedRequestHead of(Route.Match match, Request request) {
    Route route = match.route();
    if (route != Route.STORES) {
      Limits.checkName("store name", match.store());
    }
    if (route.hasBatchId()) {
      Limits.checkId("batch id", match.id());
    }
    if (route == Route.APPEND) {
      Limits.checkId("part id", match.partId());
    }
    Function<String, @Nullable String> header = request.header();
    if (route.hasBody()) {
      checkType(header.apply("Content-Type"));
      DecompressingBodyStream.checkSize(
          RequestParameters.number("Content-Length", header.apply("Content-Length")));
    }
    String queueTimeout = header.apply(HttpNames.QUEUE_TIMEOUT_HEADER);
    return new ValidatedRequestHead(
        match,
        RequestParameters.of(route, request.query()),
        queueTimeout == null
            ? MAX_QUEUE_TIMEOUT
            : RequestParameters.millis(
                HttpNames.QUEUE_TIMEOUT_HEADER, queueTimeout, MAX_QUEUE_TIMEOUT),
        route.hasBody() && isGzip(header.apply("Content-Encoding")));
  }

  public Route route() {
    return match.route();
  }

  public ValidatedRequestHead withQueueTimeout(Duration remaining) {
    return new ValidatedRequestHead(match, parameter, remaining, gzip);
  }

  // Requiring JSON stops cross-site posts: a browser sends this type only after a CORS preflight.
  private static void checkType(@Nullable String type) {
    if (HttpNames.JSON.equals(type)) {
      return;
    }
    if (type == null || !type.split(";", -1)[0].strip().equalsIgnoreCase(HttpNames.JSON)) {
      throw new ProblemException(
          ProblemCode.UNSUPPORTED_MEDIA_TYPE,
          "Content-Type must be application/json, but it is %s."
              .formatted(type == null ? "missing" : SafeText.quoted(type)));
    }
  }

  private static boolean isGzip(@Nullable String encoding) {
    if (encoding == null || encoding.equalsIgnoreCase("identity")) {
      return false;
    }
    if (!encoding.equalsIgnoreCase("gzip")) {
      throw new ProblemException(
          ProblemCode.UNSUPPORTED_MEDIA_TYPE,
          "Content-Encoding must be gzip or absent, but it is " + SafeText.quoted(encoding) + ".");
    }
    return true;
  }
}
