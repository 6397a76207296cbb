package dev.stagebatch.http;

import dev.stagebatch.http.Setback.Kind;
import dev.stagebatch.internal.wire.Code;
import dev.stagebatch.internal.wire.Problem;
import dev.stagebatch.internal.wire.RefusedReply;
import java.io.IOException;
import okhttp3.HttpUrl;
import okhttp3.MediaType;
import okhttp3.Response;
import org.jspecify.annotations.Nullable;

/** Says what a reply that is not an answer proves, which depends on who wrote it. */
final class Refusals {
  private static final int LONGEST_DETAIL = 2000;

  private Refusals() {}

  /** Returns the store's problem document, and throws if the reply comes from anyone else. */
  static Problem problem(Response response) throws IOException, Setback {
    // Only the store's word needs a whole body. A proxy's status line says all there is.
    MediaType type = response.body().contentType();
    if (type == null || !type.subtype().endsWith("json")) {
      throw foreign(response);
    }
    return JsonBody.read(response, Problem::read)
        .filter(problem -> problem.code().status() == response.code())
        .orElseThrow(() -> foreign(response));
  }

  static Setback of(Problem problem, Response response) {
    Kind kind =
        switch (problem.code()) {
          case UNAVAILABLE -> Kind.BUSY;
          case INTERNAL_ERROR, OUTCOME_UNKNOWN -> Kind.LOST;
          case STORAGE_FULL -> Kind.UNAVAILABLE;
          case UNAUTHENTICATED, FORBIDDEN -> Kind.DENIED;
          case ID_REUSED -> Kind.ID_REUSED;
          case WRONG_STATE, BATCH_DISCARDED, ID_EXPIRED, UNKNOWN_BATCH -> Kind.WRONG_STATE;
          case INVALID_REQUEST,
              UNKNOWN_ROUTE,
              METHOD_NOT_ALLOWED,
              BATCH_REJECTED,
              GUARD_FAILED,
              TOO_LARGE,
              UNSUPPORTED_MEDIA_TYPE ->
              Kind.REFUSED;
        };
    String detail = problem.detail();
    String why =
        "The store answered %s %s: %s"
            .formatted(
                response.code(),
                problem.code().text(),
                detail.substring(0, Math.min(detail.length(), LONGEST_DETAIL)));
    return setback(kind, why, response, problem.code());
  }

  /** Judges the reply of a proxy or a wrong server. */
  static Setback foreign(Response response) {
    int status = response.code();
    if (status == 407) {
      return ofProxyCredentials();
    }
    Kind kind =
        switch (status) {
          case 401, 403 -> Kind.DENIED;
          case 429 -> Kind.BUSY;
          // Proxies also use these for a request that they have passed on.
          case 408, 499 -> Kind.LOST;
          default -> status >= 500 ? Kind.LOST : status >= 300 ? Kind.REFUSED : Kind.GARBLED;
        };
    MediaType type = response.body().contentType();
    String why =
        "The reply, HTTP %s%s, is not a Stagebatch store's. %s"
            .formatted(
                status,
                type == null ? "" : " with " + type.type() + "/" + type.subtype(),
                advice(response, kind));
    return setback(kind, why, response, null);
  }

  static Setback ofProxyCredentials() {
    return new Setback(
        Kind.DENIED,
        "A proxy answered HTTP 407: it wants credentials, and got none that it accepts. Pass an"
            + " httpClient with that proxy, and a proxyAuthenticator that gives the right ones.");
  }

  private static Setback setback(Kind kind, String why, Response response, @Nullable Code code) {
    // For the other kinds, the class of the exception says enough.
    Throwable cause = kind == Kind.REFUSED ? new RefusedReply(response.code(), code) : null;
    return new Setback(kind, why, cause, RetryAfter.of(response));
  }

  private static String advice(Response response, Kind kind) {
    String location = response.header("Location");
    HttpUrl target = location == null ? null : response.request().url().resolve(location);
    if (response.isRedirect() && target != null) {
      return "It redirects to "
          + Endpoint.withoutSecrets(target)
          + ". Redirects are not followed: use the store's own URL.";
    } else if (response.code() == 413) {
      return "A proxy finds the request too large: let it pass 16 MiB.";
    }
    return kind == Kind.DENIED
        ? "Check the credentials that the proxy in front of it wants."
        : "Check the URL, and any proxy on the way.";
  }
}
