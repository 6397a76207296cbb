package dev.stagebatch;

/**
 * A {@code require} or an {@code increment} did not hold, and nothing was changed. The batch is
 * recorded as {@code REJECTED}, and a block is not run again for it.
 */
public final class ConditionFailedException extends StoreException {
  private static final long serialVersionUID = 1;

  /** The position of the operation. */
  private final long index;

  /** The type of its resource. A key is not serialisable. */
  private final String type;

  /** The id of its resource. */
  private final String id;

  /** Creates an exception for the operation at that position, on that resource. */
  public ConditionFailedException(String message, long index, ResourceKey key) {
    super(message);
    this.index = index;
    this.type = key.type();
    this.id = key.id();
  }

  /** Returns the position in its batch, from 0, of the first operation that did not hold. */
  public long index() {
    return index;
  }

  /** Returns that operation's resource. */
  public ResourceKey key() {
    return new ResourceKey(type, id);
  }
}
