package dev.stagebatch.internal.protocol;

import java.time.Duration;

/**
 * One named store: the interface between the client and the server, in four services.
 *
 * <p>The engine implements it with the store's rules, and refuses a call by throwing {@link
 * ProblemException}. The HTTP client implements it with requests and retries, and throws the public
 * exceptions. Every call of every service is safe to repeat with the same arguments.
 */
public interface Store {
  BatchService batches();

  ReadService reads();

  FeedService feed();

  AdminService admin();

  /** Returns this store with a timeout of at most that long, if its calls have a timeout. */
  default Store within(Duration timeout) {
    return this;
  }

  /** Reports all later calls to the observer, if they go over a network. */
  default void observeWith(CallObserver observer) {}
}
