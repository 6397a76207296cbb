package dev.stagebatch;

/**
 * Thrown when a {@code require} or an {@code increment} fails. Nothing was changed, and the batch
 * is recorded as {@code REJECTED}. The client does not retry a transaction block for this failure.
 */
public final class ConditionFailedException extends StoreException {
  private static final long serialVersionUID = 1;

  /** The position of the failed operation in its batch. */
  private final long index;

  /** The resource's type, kept apart from the id because a key is not serialisable. */
  private final String type;

  /** The resource's id. */
  private final String id;

  /** Creates an exception for the operation with the given position and resource. */
  public ConditionFailedException(String message, long index, ResourceKey key) {
    super(message);
    this.index = index;
    this.type = key.type();
    this.id = key.id();
  }

  /** Returns the zero-based position in the batch of the first operation that failed. */
  public long index() {
    return index;
  }

  /** Returns the key of the failed operation's resource. */
  public ResourceKey key() {
    return new ResourceKey(type, id);
  }
}
