package dev.stagebatch.store.storage;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.limits.Deadline;
import dev.stagebatch.internal.protocol.Code;
import dev.stagebatch.internal.protocol.ProblemException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Function;

/**
 * Keeps the rows of many stores. A method fails with a {@code ProblemException} when it knows why:
 * {@code UNAVAILABLE} and {@code STORAGE_FULL} mean that nothing was written, and {@code
 * OUTCOME_UNKNOWN} that the commit may have happened. Times are epoch milliseconds.
 */
public interface Storage extends AutoCloseable {
  /** Runs the work on one snapshot. A store that was never written reads as empty. */
  <R> R read(String store, Function<Snapshot, R> work);

  /**
   * Like {@link #read}, for an answer that vouches for what it has read: it returns, or throws the
   * work's problem, only once all that the work saw is durable. A database may show a commit before
   * that. If it is not so by the deadline, the read is {@code UNAVAILABLE}.
   */
  default <R> R readDurable(String store, Deadline deadline, Function<Snapshot, R> work) {
    return read(store, work);
  }

  /** Reads a few resources from one snapshot, in as few round trips as the database allows. */
  default MultiGet multiGet(String store, List<ResourceKey> keys) {
    return read(
        store,
        snapshot ->
            new MultiGet(snapshot.state().version(), snapshot.find(keys, Row.Detail.VALUE)));
  }

  /** The store's version, and those rows that exist. Only a value that is not large can be read. */
  record MultiGet(long version, Map<ResourceKey, Row> rows) {}

  /**
   * Runs the work as the store's only writer, on any node, and makes all of it durable, or none if
   * it throws. If the turn to write does not come by the deadline, the work is not run. Its result
   * or problem vouches for what it saw, as in {@link #readDurable}, also if it changes nothing.
   */
  <R> R write(String store, Deadline deadline, Function<Writer, R> work);

  /**
   * Returns the batches that are due by then, earliest first: the ready ones, or all the others.
   */
  List<BatchRef> due(boolean ready, long time, int limit);

  /** Returns some stores that remember a removal from before that time. */
  List<String> storesWithRemovalsBefore(long time);

  /** Answers promptly, also when the database does not. */
  Health health();

  @Override
  void close();

  /** Names a batch across stores. */
  record BatchRef(String store, String batchId) {}

  /** Returns what to throw when the turn to write did not come in time. */
  static ProblemException busy() {
    return new ProblemException(
        Code.UNAVAILABLE,
        "The store is busy with other writes, perhaps a large batch. Nothing was applied. Try again.");
  }

  /** Takes the lock by the deadline, or throws {@link #busy()}. */
  static void lock(ReentrantLock lock, Deadline deadline) {
    try {
      if (!lock.tryLock(deadline.remaining().toNanos(), TimeUnit.NANOSECONDS)) {
        throw busy();
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw busy();
    }
  }
}
