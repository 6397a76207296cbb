package dev.stagebatch.spring;

import dev.stagebatch.http.MyClientProvider;

/**
 * Customizes the provider built from the {@code stagebatch.*} properties, for example with an
 * interceptor, TLS or a rotating token. Beans of this type are applied in their {@code @Order}.
 */
@FunctionalInterface
public interface MyClientProviderCustomizer {
  /** Returns the provider to use. Providers are immutable, so return the changed copy. */
  MyClientProvider customize(MyClientProvider provider);
}
