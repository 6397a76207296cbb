package dev.stagebatch.internal.protocol;

import java.util.Map;
import java.util.function.Function;

/** Stands around each call to a remote store, all of its attempts together. */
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
   * Makes the call, giving it the headers to add.
   *
   * @param operation one of a fixed set of names
   */
  <T> T observe(String store, String operation, Function<Map<String, String>, T> call);
}
