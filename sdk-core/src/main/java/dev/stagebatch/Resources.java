package dev.stagebatch;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.internal.resource.StoredResource;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The read and write methods shared by {@link MyClient} and {@link Transaction}. A client sends
 * each write immediately, as a batch of its own. A transaction buffers its writes, so violations
 * are reported only when it commits. Any call that reaches the store may throw {@link
 * StoreException}.
 */
public interface Resources extends Reads {
  /** Creates the resource, or replaces its whole value. */
  default <T> void write(ResourceType<T> type, T value) {
    apply(BatchRequest.builder().write(type, value).build());
  }

  /** Creates the resource. The store rejects the write if the resource already exists. */
  default <T> void create(ResourceType<T> type, T value) {
    apply(BatchRequest.builder().create(type, value).build());
  }

  /**
   * Creates the resource unless it exists, as {@link BatchRequest.Builder#createIfAbsent} does.
   * This causes no transaction conflict unless the transaction also reads the resource.
   */
  default <T> void createIfAbsent(ResourceType<T> type, T value) {
    apply(BatchRequest.builder().createIfAbsent(type, value).build());
  }

  /** Writes the resource, which must have the expected version. Pass 0 if it must not exist. */
  default <T> void update(ResourceType<T> type, T value, long expectedVersion) {
    apply(BatchRequest.builder().update(type, value, expectedVersion).build());
  }

  /** Deletes the resource if it exists. */
  default void delete(ResourceType<?> type, String id) {
    apply(BatchRequest.builder().delete(type, id).build());
  }

  /** Deletes the resource, which must have the expected version. */
  default void delete(ResourceType<?> type, String id, long expectedVersion) {
    apply(BatchRequest.builder().delete(type, id, expectedVersion).build());
  }

  /**
   * Adds to a numeric field without reading it, as {@link BatchRequest.Builder#increment} does. An
   * increment causes no transaction conflict unless the transaction also reads the resource.
   */
  default <N extends Number> void increment(
      ResourceType<?> type, String id, Field<N> field, N amount) {
    apply(BatchRequest.builder().increment(type, id, field, amount).build());
  }

  /**
   * Changes one field of a resource, and keeps all its other members, even those that your class
   * does not know. This runs as a transaction that reads the resource. The value goes through the
   * property's serializer, but no setter or constructor adjusts what is stored. The field's former
   * paths and aliases are removed, an absent parent object is created, and references follow the
   * new value.
   *
   * @return false if the resource does not exist, in which case nothing is written
   * @throws IllegalArgumentException if the class cannot have the field, if the path leads through
   *     an array, or if the resource's id would change
   * @throws ValueMappingException if the class cannot read the result
   */
  default <V> boolean set(ResourceType<?> type, String id, Field<V> field, @Nullable V value) {
    return executeInTransaction(new FieldAssignment<>(type, id, field, value)::applyIn);
  }

  /**
   * Requires that the resource exists and matches the condition, as {@link
   * BatchRequest.Builder#require} does. In a transaction, the store checks the condition after all
   * writes of the outermost block. The check does not count as a read, so it causes no conflict.
   */
  default void require(ResourceType<?> type, String id, Condition condition) {
    apply(BatchRequest.builder().require(type, id, condition).build());
  }

  /**
   * Deletes all results of the query, in one transaction that reads them first.
   *
   * @return the number of deleted resources
   * @throws BatchRejectedException if another resource still refers to one of them
   */
  default long deleteAll(Query<?> query) {
    Query<StoredResource> stored = query.asStored();
    return executeInTransaction(
        tx -> {
          BatchRequest.Builder deletes = BatchRequest.builder();
          tx.query(stored).forEachOrdered(found -> deletes.delete(stored.type(), found.key().id()));
          BatchRequest request = deletes.build();
          tx.apply(request);
          return (long) request.operations().size();
        });
  }

  /**
   * Deletes the resource and all resources of the {@code dependents} types that refer to it,
   * directly or through each other. The delete runs as one transaction. To follow references within
   * the resource's own type, list that type in {@code dependents} too.
   *
   * @return the number of deleted resources
   * @throws BatchRejectedException if a resource of an unlisted type refers to a deleted resource
   */
  default long deleteCascading(ResourceType<?> type, String id, ResourceType<?>... dependents) {
    CascadingDelete cascade = new CascadingDelete(type, id, List.of(dependents));
    return executeInTransaction(cascade::delete);
  }

  /**
   * Applies the request atomically or, in a transaction, adds its operations to the pending writes.
   *
   * @throws IllegalArgumentException if this is a transaction and the request has an id
   */
  void apply(BatchRequest request);

  /**
   * Runs the block as a strictly serializable transaction, and returns the block's result. If data
   * that the block read changes before the commit, the client runs the block again. A block must
   * therefore have no side effects outside its transaction. A read-only block never conflicts.
   *
   * <p>A block inside another block is a savepoint: if the inner block throws, only its own writes
   * are discarded. The store checks references, unique keys, expected versions and each {@code
   * require} only when the outermost block commits.
   *
   * @throws X if the block throws it, in which case the block's writes are discarded
   * @throws BatchRejectedException if the writes violate one of the store's rules
   * @throws ConditionFailedException if a {@code require} or an {@code increment} fails
   * @throws TransactionConflictException if the block still conflicts after the client's {@code
   *     conflictTimeout}
   */
  <R extends @Nullable Object, X extends Exception> R executeInTransaction(
      TransactionBlock<R, X> block) throws X;

  /** Runs a block that returns no value, in the same way as {@link #executeInTransaction}. */
  default <X extends Exception> void runInTransaction(TransactionAction<X> action) throws X {
    requireNonNull(action, "action");
    this.<Boolean, X>executeInTransaction(
        tx -> {
          action.run(tx);
          return true;
        });
  }
}
