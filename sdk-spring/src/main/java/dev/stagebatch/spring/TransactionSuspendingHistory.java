package dev.stagebatch.spring;

import dev.stagebatch.BatchRequest;
import dev.stagebatch.Change;
import dev.stagebatch.Commit;
import dev.stagebatch.CommitHandler;
import dev.stagebatch.Follower;
import dev.stagebatch.History;
import dev.stagebatch.Reads;
import dev.stagebatch.ResourceType;
import dev.stagebatch.internal.client.StoreClient;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The {@link History} of the client bean. {@link Follower#poll} suspends the caller's Spring
 * transaction, because the handler passed to it commits its own writes.
 */
record TransactionSuspendingHistory(StoreClient client) implements History {
  @Override
  public long version() {
    return client.history().version();
  }

  @Override
  public Reads at(long version) {
    return client.history().at(version);
  }

  @Override
  public Stream<Commit> after(long version) {
    return client.history().after(version);
  }

  @Override
  public <T> Stream<Change<T>> of(ResourceType<T> type, String id) {
    return client.history().of(type, id);
  }

  @Override
  public BatchRequest undo(String batchId) {
    return client.history().undo(batchId);
  }

  @Override
  public long versionAt(Instant time) {
    return client.history().versionAt(time);
  }

  @Override
  public BatchRequest revertTo(long version) {
    return client.history().revertTo(version);
  }

  @Override
  public Follower follower(String name) {
    Follower follower = client.history().follower(name);
    return new Follower() {
      @Override
      public void startAfter(long version) {
        follower.startAfter(version);
      }

      @Override
      public <X extends Exception> int poll(Duration wait, CommitHandler<X> handler) throws X {
        Optional<SpringManagedAttempt> suspended = SpringManagedAttempt.current(client);
        suspended.ifPresent(SpringManagedAttempt::unbind);
        try {
          return follower.poll(wait, handler);
        } finally {
          suspended.ifPresent(SpringManagedAttempt::bind);
        }
      }
    };
  }
}
