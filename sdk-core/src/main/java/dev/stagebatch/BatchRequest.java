package dev.stagebatch;

import static java.util.Objects.requireNonNull;

import dev.stagebatch.internal.batch.ApiInternals;
import dev.stagebatch.internal.batch.Op;
import dev.stagebatch.internal.common.Limits;
import dev.stagebatch.internal.common.SafeText;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Operations to apply whole or not at all. It is immutable, thread-safe and reusable. Order matters
 * only among operations on the same resource: references are checked after the whole batch.
 */
public final class BatchRequest {
  static {
    ApiInternals.install(new ApiInternalsProvider());
  }

  private final @Nullable String id;
  private final List<Op> operations;

  BatchRequest(@Nullable String id, List<Op> operations) {
    this.id = id;
    this.operations = List.copyOf(operations);
  }

  /** Returns an empty builder. */
  public static Builder builder() {
    return new Builder();
  }

  /** Returns a builder that holds this request's id and operations. */
  public Builder toBuilder() {
    Builder builder = new Builder().addAll(this);
    builder.id = id;
    return builder;
  }

  /** Returns the id given to {@link Builder#id}. */
  public Optional<String> id() {
    return Optional.ofNullable(id);
  }

  /** Returns the operations, in the order in which they were added. */
  public List<Operation> operations() {
    return Collections.unmodifiableList(operations);
  }

  List<Op> ops() {
    return operations;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof BatchRequest that
        && Objects.equals(id, that.id)
        && operations.equals(that.operations);
  }

  @Override
  public int hashCode() {
    return Objects.hash(id, operations);
  }

  /** Returns the id and the first few operations, without their values. */
  @Override
  public String toString() {
    return "BatchRequest[" + (id == null ? "" : id + ": ") + SafeText.some(operations) + "]";
  }

  /**
   * Collects operations. It is not thread-safe. A value is serialised when it is added, so later
   * changes to the object do not count. A method throws {@link IllegalArgumentException} for an id
   * or value past a limit, and {@link ValueMappingException} for a value that its codec refuses. It
   * then adds nothing.
   */
  public static final class Builder {
    private final List<Op> operations = new ArrayList<>();
    private @Nullable String id;

    private Builder() {}

    /**
     * Names the batch, so that executing it again gives the first outcome instead of applying it
     * again. Without an id, each execution gets a fresh one.
     *
     * @param batchId 1 to 128 letters, digits, {@code _}, {@code -}, {@code .} or {@code :}
     */
    public Builder id(String batchId) {
      id = Limits.checkId("batch id", batchId);
      return this;
    }

    /** Creates the resource, or replaces its whole value. */
    public <T> Builder write(ResourceType<T> type, T value) {
      return add(type.write(value, Op.ANY_VERSION));
    }

    /** Writes each of the values. */
    public <T> Builder writeAll(ResourceType<T> type, Iterable<? extends T> values) {
      requireNonNull(type, "type");
      Builder all = new Builder();
      values.forEach(value -> all.write(type, value));
      operations.addAll(all.operations);
      return this;
    }

    /** Writes a resource that must not exist at this point of the batch. */
    public <T> Builder create(ResourceType<T> type, T value) {
      return add(type.create(value));
    }

    /** Writes a resource that must have the expected version before the batch. 0 means absent. */
    public <T> Builder update(ResourceType<T> type, T value, long expectedVersion) {
      return add(type.write(value, Limits.checkVersion(expectedVersion)));
    }

    /** Deletes the resource. An absent one is fine. */
    public Builder delete(ResourceType<?> type, String id) {
      return add(type.delete(id, Op.ANY_VERSION));
    }

    /** Deletes a resource that must have the expected version before the batch. */
    public Builder delete(ResourceType<?> type, String id, long expectedVersion) {
      return add(type.delete(id, Limits.checkVersion(expectedVersion)));
    }

    /** Requires that the resource has the expected version before the batch. 0 means absent. */
    public Builder check(ResourceType<?> type, String id, long expectedVersion) {
      return add(type.check(id, Limits.checkVersion(expectedVersion)));
    }

    /**
     * Adds exactly to a number in the resource, as the operations before this one leave it, and
     * keeps the rest of the value and its references. An absent or null field counts as 0. The
     * batch fails with {@link ConditionFailedException} if the resource or the field's parent is
     * absent, if the field holds anything but one number, or if the sum does not fit the field's
     * class, the property's class or 1,000 digits.
     *
     * @throws IllegalArgumentException for a field that the class cannot have, and if the field,
     *     the amount or the property is a {@code Double} or a {@code Float}
     */
    public <N extends Number> Builder increment(
        ResourceType<?> type, String id, Field<N> field, N amount) {
      return add(
          type.increment(id, requireNonNull(field, "field"), requireNonNull(amount, "amount")));
    }

    /**
     * Requires that the resource exists and meets the condition <em>after the whole batch</em>. If
     * not, the batch fails with {@link ConditionFailedException}.
     *
     * @throws IllegalArgumentException for a field that the class cannot have
     */
    public Builder require(ResourceType<?> type, String id, Condition condition) {
      return add(type.require(id, requireNonNull(condition, "condition")));
    }

    /** Adds the other request's operations, but not its id. */
    public Builder addAll(BatchRequest other) {
      operations.addAll(other.operations);
      return this;
    }

    /** Returns the request. The builder stays usable. */
    public BatchRequest build() {
      return new BatchRequest(id, operations);
    }

    private Builder add(Op operation) {
      operations.add(operation);
      return this;
    }
  }
}
