package dev.stagebatch.internal.protocol;

import java.util.Map;
import java.util.function.Function;

/** Wraps each call of a client to its store, including all its retries, for metrics and tracing. */
public interface CallObserver {
  CallObserver NONE =
      new CallObserver() {
        @Override
        public <T> T observe(
            String store, String operation, Function<Map<String, String>, T> call) {
          return call.apply(Map.of());
        }
      };

  /**
   * Runs {@code call}, passing it the HTTP headers to add to its requests.
   *
   * @param operation the kind of call, from a fixed set of names
   */
  <T> T observe(String store, String operation, Function<Map<String, String>, T> call);
}
