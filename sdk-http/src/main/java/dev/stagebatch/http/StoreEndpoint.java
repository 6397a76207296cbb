package dev.stagebatch.http;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.common.SafeText;
import dev.stagebatch.internal.protocol.RequestFailure;
import dev.stagebatch.internal.protocol.Route;
import java.util.function.Supplier;
import okhttp3.HttpUrl;

/** A store's address and credentials. Its URLs hold no credentials, so they are safe to log. */
final class StoreEndpoint {
  /** The server's base URL, followed by {@link Route#PREFIX}. */
  private final HttpUrl root;

  private final String storeName;
  private final Supplier<RequestCredentials> authorization;

  private StoreEndpoint(
      HttpUrl root, String storeName, Supplier<RequestCredentials> authorization) {
    this.root = root;
    this.storeName = storeName;
    this.authorization = authorization;
  }

  static StoreEndpoint at(String url) {
    HttpUrl parsed = HttpUrl.parse(requireNonNull(url, "url"));
    if (parsed == null || parsed.query() != null || parsed.fragment() != null) {
      // In a URL that does not parse, a secret may be anywhere before an @ or after a ? or #.
      String shown = url.replaceFirst("(?s).*@", "...@").replaceFirst("(?s)([?#]).*", "$1...");
      throw new IllegalArgumentException(
          "The URL must be like http://localhost:7070 or https://host/path, with no query or"
              + " fragment, but it is "
              + SafeText.quoted(shown)
              + ".");
    }
    HttpUrl root =
        withoutSecrets(parsed).newBuilder().addPathSegments(Route.PREFIX.substring(1)).build();
    RequestCredentials basic = RequestCredentials.basic(parsed.username(), parsed.password());
    return new StoreEndpoint(root, "default", () -> basic);
  }

  static HttpUrl withoutSecrets(HttpUrl url) {
    return url.newBuilder().username("").password("").query(null).fragment(null).build();
  }

  StoreEndpoint withStore(String name) {
    return new StoreEndpoint(root, Limits.checkName("store name", name), authorization);
  }

  StoreEndpoint withToken(Supplier<String> token) {
    return new StoreEndpoint(root, storeName, () -> RequestCredentials.bearer(token.get()));
  }

  String storeName() {
    return storeName;
  }

  /** Builds a call to a route of this store. The ids fill the placeholders in the path. */
  <T> StoreCallSpec<T> call(Route route, StoreCallSpec.ReplyReader<T> reader, String... ids) {
    HttpUrl.Builder url = root.newBuilder();
    route.segmentsFor(storeName, ids).forEach(url::addPathSegment);
    return StoreCallSpec.of(route, url.build(), reader);
  }

  RequestCredentials authorization() throws RequestFailure {
    try {
      return authorization.get();
    } catch (RuntimeException e) {
      // The failure does not quote the supplier's message, which may contain a secret.
      throw new RequestFailure(
          RequestFailure.Category.REFUSED,
          "The token supplier gave no usable token; see the cause.",
          e);
    }
  }

  @Override
  public String toString() {
    return root + "/" + storeName;
  }
}
