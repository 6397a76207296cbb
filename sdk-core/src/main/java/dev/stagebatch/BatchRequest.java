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
 * A list of operations that the store applies completely or not at all.
 *
 * <pre>{@code
 * client.executeBatchRequest(
 *     BatchRequest.builder()
 *         .create(ORDER, new Order("o-1", "c-1", 1990))
 *         .write(CUSTOMER, new Customer("c-1", "Ada"))
 *         .build());
 * }</pre>
 *
 * <p>Operations on the same resource apply in order. The store checks references only after the
 * whole batch, so you can write an order before its customer. A request is immutable, thread-safe
 * and reusable.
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

  /** Returns the id that was set with {@link Builder#id}, if any. */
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
    return "BatchRequest["
        + (id == null ? "" : id + ": ")
        + SafeText.abbreviatedList(operations)
        + "]";
  }

  /**
   * Builds a {@link BatchRequest}. A builder is not thread-safe. It serialises each value
   * immediately, so later changes to your object do not affect the batch.
   *
   * <p>The methods throw {@link IllegalArgumentException} if an id or a value exceeds a limit, and
   * {@link ValueMappingException} if the codec cannot encode a value. A failed call adds nothing.
   */
  public static final class Builder {
    private final List<Op> operations = new ArrayList<>();
    private @Nullable String id;

    private Builder() {}

    /**
     * Sets the batch id. Executing the batch again under the same id reports the first outcome and
     * applies nothing. If you set no id, the client generates a new one for each execution.
     *
     * @param batchId 1 to 128 ASCII letters, digits, {@code _}, {@code -}, {@code .} or {@code :},
     *     starting with a letter or digit
     */
    public Builder id(String batchId) {
      id = Limits.checkId("batch id", batchId);
      return this;
    }

    /** Creates the resource, or replaces its whole value. */
    public <T> Builder write(ResourceType<T> type, T value) {
      return add(type.write(value, Op.ANY_VERSION));
    }

    /** Adds a {@link #write} for each of the values. */
    public <T> Builder writeAll(ResourceType<T> type, Iterable<? extends T> values) {
      requireNonNull(type, "type");
      Builder all = new Builder();
      values.forEach(value -> all.write(type, value));
      operations.addAll(all.operations);
      return this;
    }

    /**
     * Creates the resource. The batch is rejected if the resource already exists when this
     * operation runs, that is, after the batch's earlier operations.
     */
    public <T> Builder create(ResourceType<T> type, T value) {
      return add(type.create(value));
    }

    /**
     * Creates the resource, unless it already exists after the batch's earlier operations. In that
     * case the result is {@link Effect#UNCHANGED}, and the store ignores the value's references and
     * unique keys. Follow this with an {@link #increment} for a counter that needs no set-up.
     */
    public <T> Builder createIfAbsent(ResourceType<T> type, T value) {
      return add(type.createIfAbsent(value));
    }

    /**
     * Writes the resource. The batch is rejected unless the resource has the expected version
     * before the batch. Version 0 means that the resource must not exist.
     */
    public <T> Builder update(ResourceType<T> type, T value, long expectedVersion) {
      return add(type.write(value, Limits.checkVersion(expectedVersion)));
    }

    /** Deletes the resource if it exists. */
    public Builder delete(ResourceType<?> type, String id) {
      return add(type.delete(id, Op.ANY_VERSION));
    }

    /** Deletes the resource, which must have the expected version before the batch. */
    public Builder delete(ResourceType<?> type, String id, long expectedVersion) {
      return add(type.delete(id, Limits.checkVersion(expectedVersion)));
    }

    /**
     * Rejects the batch unless the resource has the expected version before the batch. Version 0
     * means that the resource must not exist. The check itself changes nothing.
     */
    public Builder check(ResourceType<?> type, String id, long expectedVersion) {
      return add(type.check(id, Limits.checkVersion(expectedVersion)));
    }

    /**
     * Adds an exact amount to a numeric field, and keeps the rest of the value and its references.
     * The increment applies to the value that the batch's earlier operations left. An absent or
     * null field starts from its {@link Field#orElse} default, or else from the default in your
     * class, or else from 0.
     *
     * <p>The batch fails with {@link ConditionFailedException} if the resource or the field's
     * parent object is absent, or if the field is not a single number. It also fails if the sum
     * exceeds 1,000 digits, or does not fit the {@code Field}'s class or your class's property.
     *
     * @throws IllegalArgumentException if the type's class cannot have the field, or if the field,
     *     the amount or the property is a {@code Double} or a {@code Float}
     */
    public <N extends Number> Builder increment(
        ResourceType<?> type, String id, Field<N> field, N amount) {
      return add(
          type.increment(id, requireNonNull(field, "field"), requireNonNull(amount, "amount")));
    }

    /**
     * Requires that the resource exists and matches the condition <em>after the whole batch</em>.
     * Otherwise the batch fails with {@link ConditionFailedException}.
     *
     * @throws IllegalArgumentException if the condition names a field that the class cannot have
     */
    public Builder require(ResourceType<?> type, String id, Condition condition) {
      return add(type.require(id, requireNonNull(condition, "condition")));
    }

    /** Adds the other request's operations, but not its id. */
    public Builder addAll(BatchRequest other) {
      operations.addAll(other.operations);
      return this;
    }

    /** Builds the request. You can continue to use this builder afterwards. */
    public BatchRequest build() {
      return new BatchRequest(id, operations);
    }

    private Builder add(Op operation) {
      operations.add(operation);
      return this;
    }
  }
}
