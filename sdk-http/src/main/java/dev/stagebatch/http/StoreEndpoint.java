package dev.stagebatch.http;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.common.SafeText;
import java.util.function.Supplier;
import okhttp3.HttpUrl;

/** Where a store is, and who asks. Its URLs hold no credentials, so they are safe to show. */
final class StoreEndpoint {
  private final HttpUrl base;
  private final HttpUrl store;
  private final Supplier<Authorization> authorization;

  private StoreEndpoint(HttpUrl base, HttpUrl store, Supplier<Authorization> authorization) {
    this.base = base;
    this.store = store;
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
    HttpUrl base = withoutSecrets(parsed);
    Authorization basic = Authorization.basic(parsed.username(), parsed.password());
    return new StoreEndpoint(base, base, () -> basic).withStore("default");
  }

  static HttpUrl withoutSecrets(HttpUrl url) {
    return url.newBuilder().username("").password("").query(null).fragment(null).build();
  }

  StoreEndpoint withStore(String name) {
    String path = "v1/stores/" + Limits.checkName("store name", name);
    return new StoreEndpoint(base, base.newBuilder().addPathSegments(path).build(), authorization);
  }

  StoreEndpoint withToken(Supplier<String> token) {
    return new StoreEndpoint(base, store, () -> Authorization.bearer(token.get()));
  }

  String storeName() {
    return store.pathSegments().get(store.pathSize() - 1);
  }

  HttpUrl allStores() {
    return base.newBuilder().addPathSegments("v1/stores").build();
  }

  HttpUrl url(String... segments) {
    HttpUrl.Builder url = store.newBuilder();
    for (String segment : segments) {
      url.addPathSegment(segment);
    }
    return url.build();
  }

  Authorization authorization() throws RequestFailure {
    try {
      return authorization.get();
    } catch (RuntimeException e) {
      // The supplier's own message may quote a secret.
      throw new RequestFailure(
          RequestFailure.Category.REFUSED,
          "The token supplier gave no usable token; see the cause.",
          e);
    }
  }

  @Override
  public String toString() {
    return store.toString();
  }
}
