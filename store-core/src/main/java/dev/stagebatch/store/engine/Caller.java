package dev.stagebatch.store.engine;

import org.jspecify.annotations.Nullable;

/**
 * Who has sent a request, and what the server lets it take. By default that is anyone, and
 * anything.
 */
public interface Caller {
  Caller UNBOUNDED = new Caller() {};

  /** Returns the name of its token, if that has one. */
  default @Nullable String author() {
    return null;
  }

  default boolean mayRead(String store) {
    return true;
  }

  default boolean mayWrite() {
    return true;
  }

  /** Takes the room if it has it or it is free, and tells whether it did. */
  default boolean tryToTake(ReadPermit room) {
    return true;
  }

  /** Waits for the room, holding none meanwhile, or refuses the request. */
  default void await(ReadPermit room) {}

  /** Gives back what a read's result has needed, once that result is encoded or handed over. */
  default void afterResult(Runnable release) {
    release.run();
  }

  /** Tells whether nobody is left to hear the reply. */
  default boolean isGone() {
    return false;
  }
}
