package dev.stagebatch.internal.protocol;

import java.time.Duration;

/**
 * One named store: the interface between the client and the server, divided into four services.
 *
 * <p>The server's engine implements the store's rules, and refuses a call by throwing {@link
 * ProblemException}. The HTTP client and the embedded client implement the interface with retries,
 * and throw the public exceptions. Every call is safe to repeat with the same arguments.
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

  /** Reports all later calls to the observer, if this store is a client's. */
  default void observeWith(CallObserver observer) {}
}
