package dev.stagebatch.spring;

import dev.stagebatch.http.MyClientProvider;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * The {@code stagebatch.*} properties. These descriptions are what an IDE shows.
 *
 * @param url Base URL of the server.
 * @param store Name of the store.
 * @param token Bearer token, if the server asks for one.
 * @param timeout How long a call keeps trying without an answer.
 * @param conflictTimeout How long executeInTransaction runs a conflicting block again, outside a
 *     Spring transaction.
 */
@ConfigurationProperties("stagebatch")
record StagebatchProperties(
    @DefaultValue("http://localhost:7070") String url,
    @DefaultValue("default") String store,
    @Nullable String token,
    @DefaultValue("30s") Duration timeout,
    @DefaultValue("30s") Duration conflictTimeout) {

  MyClientProvider provider() {
    MyClientProvider provider =
        MyClientProvider.at(url).store(store).timeout(timeout).conflictTimeout(conflictTimeout);
    return token == null || token.isEmpty() ? provider : provider.token(token);
  }

  /** Leaves the token out. */
  @Override
  public String toString() {
    return "StagebatchProperties[store " + store + "]";
  }
}
