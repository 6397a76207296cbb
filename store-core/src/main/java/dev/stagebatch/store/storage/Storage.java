package dev.stagebatch.store.storage;

import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.protocol.ProblemCode;
import dev.stagebatch.internal.protocol.ProblemException;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * One map from bytes to bytes, ordered by unsigned keys, which all stores share. A key has 1 to
 * 2,600 bytes, to fit PostgreSQL's index. A value may be empty, or many megabytes long. No array is
 * changed once it has been passed, in either direction.
 *
 * <p>A method fails with a {@code ProblemException} when it knows why: {@code UNAVAILABLE} and
 * {@code STORAGE_FULL} mean that nothing was written, and {@code OUTCOME_UNKNOWN} that the commit
 * may have happened. A read that meets damage throws a {@link DamagedStorageException}.
 */
public interface Storage extends AutoCloseable {
  /** Runs the work on one snapshot. */
  <R> R read(Function<Snapshot, R> work);

  /**
   * Like {@link #read}, for an answer that vouches for what it has read: it returns, or throws the
   * work's problem, only once all that the work saw is durable. A database may show a commit before
   * that. If it is not so by the deadline, the read is {@code UNAVAILABLE}.
   */
  default <R> R readDurable(Deadline deadline, Function<Snapshot, R> work) {
    return read(work);
  }

  /** Does {@link Snapshot#get} on a snapshot of its own, in one round trip. */
  default List<byte @Nullable []> get(List<byte[]> keys) {
    return read(snapshot -> snapshot.get(keys));
  }

  /**
   * Runs the work under a store's lock, which holds across nodes, and makes all of its writes
   * durable, or none if it throws. If the lock does not come by the deadline, the work is not run.
   * Its result or problem vouches for what it saw, as in {@link #readDurable}, also if it writes
   * nothing. A key is only ever committed under the lock of one store.
   *
   * @param keys to read under the lock, in the round trip that takes it
   */
  <R> R write(String store, Deadline deadline, List<byte[]> keys, Work<R> work);

  /** Returns nothing if all writing needs the lock. */
  default Optional<DraftSupport> drafts() {
    return Optional.empty();
  }

  /**
   * Runs the database's own check of its files, which covers what no scan reads, such as its inner
   * indexes and its list of free pages.
   *
   * @throws DamagedStorageException if they are damaged
   */
  default void checkFiles() {}

  /** Counts the times that the storage's own background work has failed. */
  default long failedChores() {
    return 0;
  }

  /** Answers promptly, also when the database does not. */
  StorageHealth health();

  @Override
  void close();

  /** What runs under a store's lock. */
  interface Work<R> {
    /** Takes the values of the keys that were named, as {@link Snapshot#get} gives them. */
    R run(StorageWriter writer, List<byte @Nullable []> values);
  }

  /** Returns what to throw when the turn to write did not come in time. */
  static ProblemException busy() {
    return new ProblemException(
        ProblemCode.UNAVAILABLE,
        "The store is busy with other writes, perhaps a large batch. Nothing was applied. Try again.");
  }

  /** Returns what to throw when a write has found no room. */
  static ProblemException full(@Nullable Throwable cause) {
    return new ProblemException(
        ProblemCode.STORAGE_FULL,
        "The database could not write, most likely because its disk is full. Nothing was applied. Free some space.",
        cause);
  }

  /** Returns what to throw when a commit has failed in a way that may have kept it. */
  static ProblemException outcomeUnknown(Throwable cause) {
    return new ProblemException(
        ProblemCode.OUTCOME_UNKNOWN,
        "The database failed during the commit. Send the request again to learn the outcome.",
        cause);
  }

  /** Returns what to throw when the database has failed before anything was written. */
  static ProblemException unavailable(Throwable cause) {
    return new ProblemException(
        ProblemCode.UNAVAILABLE,
        "The server cannot use its database at the moment. Nothing was applied. Try again.",
        cause);
  }

  /** Returns what to throw once the storage is closed. */
  static ProblemException closed() {
    return new ProblemException(
        ProblemCode.UNAVAILABLE, "The server is shutting down. Nothing was applied.");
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
