package dev.stagebatch.spring;

import dev.stagebatch.http.MyClientProvider;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;

/**
 * The {@code stagebatch.*} properties. IDEs show the descriptions below.
 *
 * @param url Base URL of the server.
 * @param store Name of the store.
 * @param token Bearer token, if the server requires one.
 * @param timeout Timeout of a request, including its retries.
 * @param conflictTimeout How long executeInTransaction retries a conflicting block, when called
 *     outside a Spring transaction.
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

  /** Omits the token, which is a secret. */
  @Override
  public String toString() {
    return "StagebatchProperties[store " + store + "]";
  }
}
