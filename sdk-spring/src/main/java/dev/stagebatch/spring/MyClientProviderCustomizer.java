package dev.stagebatch.spring;

import dev.stagebatch.http.MyClientProvider;

/**
 * Adds to the provider that the {@code stagebatch.*} properties have made: an interceptor, TLS or a
 * rotating token. Beans of this type are applied in their {@code @Order}.
 */
@FunctionalInterface
public interface MyClientProviderCustomizer {
  /** Returns the provider to use in place of this one, which is immutable. */
  MyClientProvider customize(MyClientProvider provider);
}
