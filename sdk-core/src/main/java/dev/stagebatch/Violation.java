package dev.stagebatch;

import java.util.Optional;

/**
 * One reason why the store rejected a batch.
 *
 * @param index the zero-based position of the offending operation in its batch
 * @param kind the rule that the operation violated
 * @param key the key of the operation's resource
 * @param related the other resource involved, if any: a referenced resource that is missing, a
 *     resource that still refers to {@code key}, or the resource that already has the unique value
 * @param message a human-readable description of the cause and how to fix it
 */
public record Violation(
    long index, Kind kind, ResourceKey key, Optional<ResourceKey> related, String message) {
  /** The rules that an operation can violate. */
  public enum Kind {
    /** A write refers to a resource that would not exist after the batch. */
    MISSING_REFERENCE,
    /** A delete removes a resource that another resource still refers to. */
    STILL_REFERENCED,
    /**
     * A {@code create} found that the resource exists, or a write violated a unique key. {@link
     * Violation#related} is present only for a unique key.
     */
    ALREADY_EXISTS,
    /** The resource did not have the expected version before the batch. */
    VERSION_MISMATCH
  }
}
