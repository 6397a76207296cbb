package dev.stagebatch;

import java.util.Optional;

/**
 * One reason for which a batch was rejected.
 *
 * @param index the position of the operation in its batch, from 0
 * @param kind the rule that it broke
 * @param key the operation's resource
 * @param related the resource that is missing, that still refers to this one, or that holds its
 *     unique key
 * @param message the cause and the way out, for people
 */
public record Violation(
    long index, Kind kind, ResourceKey key, Optional<ResourceKey> related, String message) {
  /** The rules that an operation can break. */
  public enum Kind {
    /** A write refers to a resource that would not exist after the batch. */
    MISSING_REFERENCE,
    /** A delete would leave a stored reference dangling. */
    STILL_REFERENCED,
    /**
     * A create met an existing resource or, if there is a related one, a write met its unique key.
     */
    ALREADY_EXISTS,
    /** The version before the batch was not the expected one. */
    VERSION_MISMATCH
  }
}
