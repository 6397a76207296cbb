package dev.stagebatch.http;

import dev.stagebatch.internal.protocol.HttpStatusException;
import dev.stagebatch.internal.protocol.Problem;
import dev.stagebatch.internal.protocol.ProblemCode;
import dev.stagebatch.internal.protocol.RequestFailure;
import dev.stagebatch.internal.protocol.RequestFailure.Category;
import java.io.IOException;
import okhttp3.HttpUrl;
import okhttp3.MediaType;
import okhttp3.Response;
import org.jspecify.annotations.Nullable;

/** Turns an error reply from the store, or any reply from another server, into a failure. */
final class ErrorReplyClassifier {
  private static final String UPGRADE =
      " If the server is older than this client, upgrade the server first.";

  private ErrorReplyClassifier() {}

  /** Parses the store's error reply, and throws if the reply comes from anyone else. */
  static Problem problem(Response response) throws IOException, RequestFailure {
    // Only the store's JSON errors need their body read. For a proxy's error, the status is enough.
    MediaType type = response.body().contentType();
    if (type == null || !type.subtype().endsWith("json")) {
      throw foreign(response);
    }
    return BoundedJsonReplyParser.read(response, Problem::read)
        .filter(problem -> problem.code().status() == response.code())
        .orElseThrow(() -> foreign(response));
  }

  static RequestFailure of(Problem problem, Response response) {
    return RequestFailure.of(
        problem,
        serverMayBeTooOld(problem) ? UPGRADE : "",
        causeOf(Category.of(problem.code()), response, problem.code()),
        RetryAfter.of(response));
  }

  /** Classifies a reply that came from a proxy, or from a server that is not a store. */
  static RequestFailure foreign(Response response) {
    int status = response.code();
    if (status == 407) {
      return ofProxyCredentials();
    }
    Category category =
        switch (status) {
          case 401, 403 -> Category.DENIED;
          case 429 -> Category.BUSY;
          // A proxy may send these statuses after it has forwarded the request to the store.
          case 408, 499 -> Category.LOST;
          default ->
              status >= 500 ? Category.LOST : status >= 300 ? Category.REFUSED : Category.GARBLED;
        };
    MediaType type = response.body().contentType();
    String reason =
        "The reply, HTTP %s%s, is not a Stagebatch store's. %s"
            .formatted(
                status,
                type == null ? "" : " with " + type.type() + "/" + type.subtype(),
                advice(response, category));
    return new RequestFailure(
        category, reason, causeOf(category, response, null), RetryAfter.of(response));
  }

  static RequestFailure ofProxyCredentials() {
    return new RequestFailure(
        Category.DENIED,
        "A proxy answered HTTP 407: it wants credentials, and got none that it accepts. Pass an"
            + " httpClient with that proxy, and a proxyAuthenticator that gives the right ones.");
  }

  private static boolean serverMayBeTooOld(Problem problem) {
    // A server as new as this client knows every route, JSON key and operation the client sends.
    return problem.code() == ProblemCode.UNKNOWN_ROUTE
        || (problem.code() == ProblemCode.INVALID_REQUEST
            && (problem.detail().contains(" is unknown. The keys here are: ")
                || problem.detail().contains("\"op\" must be ")));
  }

  private static @Nullable Throwable causeOf(
      Category category, Response response, @Nullable ProblemCode code) {
    // Only REFUSED needs the HTTP status. For other categories, the exception's class is enough.
    return category == Category.REFUSED ? new HttpStatusException(response.code(), code) : null;
  }

  private static String advice(Response response, Category category) {
    String location = response.header("Location");
    HttpUrl target = location == null ? null : response.request().url().resolve(location);
    if (response.isRedirect() && target != null) {
      return "It redirects to "
          + StoreEndpoint.withoutSecrets(target)
          + ". Redirects are not followed: use the store's own URL.";
    } else if (response.code() == 413) {
      return "A proxy finds the request too large: let it pass 16 MiB.";
    }
    return category == Category.DENIED
        ? "Check the credentials that the proxy in front of it wants."
        : "Check the URL, and any proxy on the way.";
  }
}
