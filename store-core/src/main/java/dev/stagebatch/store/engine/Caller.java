package dev.stagebatch.store.engine;

import org.jspecify.annotations.Nullable;

/** A request's sender, with its rights and its permits for large reads. The defaults allow all. */
public interface Caller {
  Caller UNBOUNDED = new Caller() {};

  /** Returns the name of the caller's access token, or null if there is no named token. */
  default @Nullable String author() {
    return null;
  }

  default boolean mayRead(String store) {
    return true;
  }

  default boolean mayWrite() {
    return true;
  }

  /** Takes a large-read permit if one is free, and returns whether the caller now holds one. */
  default boolean tryAcquire(LargeReadPermitKind permit) {
    return true;
  }

  /** Releases the caller's read permits and waits for one of this kind. Throws if it gets none. */
  default void await(LargeReadPermitKind permit) {}

  /** Runs {@code release} once the read's result has been encoded or handed over. */
  default void afterResult(Runnable release) {
    release.run();
  }

  /** Returns whether the caller wants its waits to end. A wait asks at least every 100 ms. */
  default boolean isCancelled() {
    return false;
  }

  /** Returns whether the client has disconnected, so that no reply can reach it. */
  default boolean isDisconnected() {
    return false;
  }
}
