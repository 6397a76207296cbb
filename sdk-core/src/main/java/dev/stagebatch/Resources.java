package dev.stagebatch;

import static java.util.Objects.requireNonNull;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Reads and writes, the same inside and outside a transaction block. On a {@link MyClient} each
 * write is a batch of one. On a {@link Transaction} it is buffered until the block ends, and a
 * broken rule surfaces only then. Any call that reaches the store may throw {@link StoreException}.
 */
public interface Resources extends Reads {
  /** Creates the resource, or replaces its whole value. */
  default <T> void write(ResourceType<T> type, T value) {
    apply(BatchRequest.builder().write(type, value).build());
  }

  /** Writes a resource that must not exist. */
  default <T> void create(ResourceType<T> type, T value) {
    apply(BatchRequest.builder().create(type, value).build());
  }

  /** Writes a resource that must have the expected version. */
  default <T> void update(ResourceType<T> type, T value, long expectedVersion) {
    apply(BatchRequest.builder().update(type, value, expectedVersion).build());
  }

  /** Deletes the resource. An absent one is fine. */
  default void delete(ResourceType<?> type, String id) {
    apply(BatchRequest.builder().delete(type, id).build());
  }

  /** Deletes a resource that must have the expected version. */
  default void delete(ResourceType<?> type, String id, long expectedVersion) {
    apply(BatchRequest.builder().delete(type, id, expectedVersion).build());
  }

  /**
   * Adds to a number without reading it, as {@link BatchRequest.Builder#increment} does. In a block
   * it adds no guard, until the block reads the resource.
   */
  default <N extends Number> void increment(
      ResourceType<?> type, String id, Field<N> field, N amount) {
    apply(BatchRequest.builder().increment(type, id, field, amount).build());
  }

  /**
   * Requires that the resource exists and meets the condition, as {@link
   * BatchRequest.Builder#require} does. In a block that is after all of the outermost block's
   * writes, and it adds no guard.
   */
  default void require(ResourceType<?> type, String id, Condition condition) {
    apply(BatchRequest.builder().require(type, id, condition).build());
  }

  /**
   * Deletes, in one block, the resource and everything of the dependent types that refers to it,
   * directly or through others of those types. To follow references within a type, name that type
   * too.
   *
   * @return how many resources it deleted
   * @throws BatchRejectedException if a resource of another type refers to one of them
   */
  default long deleteCascading(ResourceType<?> type, String id, ResourceType<?>... dependents) {
    CascadingDelete cascade = new CascadingDelete(type, id, List.of(dependents));
    return executeInTransaction(cascade::delete);
  }

  /**
   * Applies the request whole or not at all. A block takes in its operations.
   *
   * @throws IllegalArgumentException in a block, if the request has an id
   */
  void apply(BatchRequest request);

  /**
   * Runs the block as one strictly serializable transaction, and runs it again if what it read has
   * changed. A block that writes nothing runs once. Inside a block this is a savepoint: if it
   * throws, only its own writes are lost.
   *
   * @throws X the block's own exception, unwrapped; nothing of the block is written
   * @throws BatchRejectedException from the outermost block, if its writes break a rule
   * @throws ConditionFailedException likewise, if a {@code require} or an {@code increment} does
   *     not hold
   * @throws TransactionConflictException if it still conflicts when the conflict timeout ends
   */
  <R extends @Nullable Object, X extends Exception> R executeInTransaction(
      TransactionBlock<R, X> block) throws X;

  /** Like {@link #executeInTransaction}, for a block that returns nothing. */
  default <X extends Exception> void runInTransaction(TransactionAction<X> action) throws X {
    requireNonNull(action, "action");
    this.<Boolean, X>executeInTransaction(
        tx -> {
          action.run(tx);
          return true;
        });
  }
}
