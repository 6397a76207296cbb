package dev.stagebatch.internal.protocol;

import java.time.Duration;

/**
 * One named store: the interface between the client and the server, divided into four services.
 *
 * <p>The server's engine implements the store's rules, and refuses a call by throwing {@link
 * ProblemException}. The HTTP client implements the interface with requests and retries, and throws
 * the public exceptions. Every call is safe to repeat with the same arguments.
 */
public interface Store {
  BatchService batches();

  ReadService reads();

  FeedService feed();

  AdminService admin();

  /** Returns a view of this store that caps each call's timeout, if its calls have timeouts. */
  default Store withMaxTimeout(Duration timeout) {
    return this;
  }

  /** Reports all later calls to the observer, if they go over a network. */
  default void observeWith(CallObserver observer) {}
}
