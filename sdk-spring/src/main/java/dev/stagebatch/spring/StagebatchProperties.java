package dev.stagebatch.spring;

import dev.stagebatch.http.MyClientProvider;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.ConfigurationProperties;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.util.StringUtils;

/**
 * The {@code stagebatch.*} properties. IDEs show the descriptions below.
 *
 * @param url Base URL of the server.
 * @param database Database to run the store on inside this process, in place of a server: a SQLite
 *     file, rocksdb:DIRECTORY or a PostgreSQL JDBC URL. Needs sdk-embedded.
 * @param store Name of the store.
 * @param token Bearer token, if the server requires one.
 * @param timeout Timeout of a request, including its retries.
 * @param conflictTimeout How long executeInTransaction retries a conflicting block, when called
 *     outside a Spring transaction.
 */
@ConfigurationProperties("stagebatch")
record StagebatchProperties(
    @DefaultValue("http://localhost:7070") String url,
    @Nullable String database,
    @DefaultValue("default") String store,
    @Nullable String token,
    @DefaultValue("30s") Duration timeout,
    @DefaultValue("30s") Duration conflictTimeout) {

  MyClientProvider provider() {
    if (StringUtils.hasText(database)) {
      throw new IllegalStateException(
          "stagebatch.database is set, but EmbeddedStore is not on the class path. Add the Maven dependency dev.stagebatch:sdk-embedded.");
    }
    MyClientProvider provider =
        MyClientProvider.at(url).store(store).timeout(timeout).conflictTimeout(conflictTimeout);
    return token == null || token.isEmpty() ? provider : provider.token(token);
  }

  /** Omits the token and the database, whose URL may hold a password. */
  @Override
  public String toString() {
    return "StagebatchProperties[store " + store + "]";
  }
}
