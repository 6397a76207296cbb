package dev.stagebatch.store.storage;

import dev.stagebatch.internal.common.Deadline;
import dev.stagebatch.internal.protocol.ProblemCode;
import dev.stagebatch.internal.protocol.ProblemException;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * An ordered map from byte keys to byte values, shared by all stores. Keys compare as unsigned
 * bytes, and have 1 to 2,600 bytes to fit PostgreSQL's index. A value may be empty, or many
 * megabytes long. Neither the caller nor the storage may modify an array after passing it on.
 *
 * <p>A method throws a {@code ProblemException} if it knows the cause of a failure. {@code
 * UNAVAILABLE} and {@code STORAGE_FULL} mean that nothing was written. {@code OUTCOME_UNKNOWN}
 * means that the commit may have happened. Reading corrupt data throws a {@link
 * DamagedStorageException}.
 */
public interface Storage extends AutoCloseable {
  /** Runs the work on one snapshot. */
  <R> R read(Function<Snapshot, R> work);

  /**
   * Runs the work like {@link #read}, but returns only once all data that the work saw is durable.
   * The same wait precedes a {@code ProblemException} from the work that reveals a batch's state
   * (HTTP status 409). A database may make a commit visible before it is durable. The read fails
   * with {@code UNAVAILABLE} if the data is not durable by the deadline.
   */
  default <R> R readDurable(Deadline deadline, Function<Snapshot, R> work) {
    return read(work);
  }

  /** Calls {@link Snapshot#get} on a new snapshot, in one round trip. */
  default List<byte @Nullable []> get(List<byte[]> keys) {
    return read(snapshot -> snapshot.get(keys));
  }

  /** Reads the keys and a mapped range from a new snapshot, in one round trip. */
  default MappedRange.Result get(List<byte[]> keys, MappedRange range) {
    return read(snapshot -> range.readFrom(snapshot, keys));
  }

  /**
   * Runs the work under a store's lock, which is exclusive across nodes. All of the work's writes
   * become durable, or none if it throws. The work is not run if the lock is not acquired by the
   * deadline. Even if the work wrote nothing, this method waits as {@link #readDurable} does until
   * the data that the work saw is durable. A given key must always be committed under the same
   * store's lock.
   *
   * @param keys the keys to read in the same round trip that takes the lock
   */
  <R> R write(String store, Deadline deadline, List<byte[]> keys, Work<R> work);

  /** Returns a way to write a {@link Draft} without the store's lock, if this storage has one. */
  default Optional<DraftOpener> drafts() {
    return Optional.empty();
  }

  /**
   * Runs the database's own check of its files. The check covers structures that no scan reads,
   * such as internal indexes and the list of free pages.
   *
   * @throws DamagedStorageException if the files are damaged
   */
  default void checkFiles() {}

  /** Returns the time by the database's own clock, if several nodes can share the database. */
  default Optional<Instant> sharedTime() {
    return Optional.empty();
  }

  /** Returns how many times the storage's own background maintenance has failed. */
  default long backgroundFailures() {
    return 0;
  }

  /** Returns the storage's health promptly, even if the database is not responding. */
  StorageHealth health();

  @Override
  void close();

  /** A callback that runs under a store's lock. */
  interface Work<R> {
    /** Does the work. The values belong to the keys passed to {@link Storage#write}, in order. */
    R run(StorageWriter writer, List<byte @Nullable []> values);
  }

  /** Returns the exception for a write that timed out waiting for other writes to finish. */
  static ProblemException busy() {
    return new ProblemException(
        ProblemCode.UNAVAILABLE,
        "The store is busy with other writes, perhaps a large batch. Nothing was applied. Try again.");
  }

  /** Returns the exception for a write that ran out of disk space. */
  static ProblemException full(@Nullable Throwable cause) {
    return new ProblemException(
        ProblemCode.STORAGE_FULL,
        "The database could not write, most likely because its disk is full. Nothing was applied. Free some space.",
        cause);
  }

  /** Returns the exception for a commit that reported a failure but may have been applied. */
  static ProblemException outcomeUnknown(Throwable cause) {
    return new ProblemException(
        ProblemCode.OUTCOME_UNKNOWN,
        "The database failed during the commit. Send the request again to learn the outcome.",
        cause);
  }

  /** Returns the exception for a database failure that occurred before anything was written. */
  static ProblemException unavailable(Throwable cause) {
    return new ProblemException(
        ProblemCode.UNAVAILABLE,
        "The server cannot use its database at the moment. Nothing was applied. Try again.",
        cause);
  }

  /** Returns the exception for a call on a closed storage. */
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
