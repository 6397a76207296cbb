package dev.stagebatch.store.engine;

import org.jspecify.annotations.Nullable;

/** The sender of a request, with its rights and read permits. The defaults allow everything. */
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

  /** Takes the permit if it is free, and returns whether the caller holds it afterwards. */
  default boolean tryAcquire(LargeReadPermitKind permit) {
    return true;
  }

  /** Releases the permits held so far and waits for this one. Throws if the request is refused. */
  default void await(LargeReadPermitKind permit) {}

  /** Runs {@code release} once the read's result has been encoded or handed over. */
  default void afterResult(Runnable release) {
    release.run();
  }

  /** Returns whether the client has disconnected, so that no reply can reach it. */
  default boolean isDisconnected() {
    return false;
  }
}
