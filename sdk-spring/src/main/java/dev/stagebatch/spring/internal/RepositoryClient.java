package dev.stagebatch.spring.internal;

import dev.stagebatch.MyClient;
import dev.stagebatch.Transaction;
import java.util.Optional;

/** A transaction manager's client, with the further calls that a repository needs. */
public interface RepositoryClient extends MyClient {
  /**
   * Returns this thread's Spring transaction or else its transaction block, if it has either. A
   * Spring transaction that is joined in this way throws Spring's exceptions when it commits.
   */
  Optional<Transaction> joinTransaction();

  /** Throws what the commit of this thread's transaction would. Without one, it does nothing. */
  void flush();
}
