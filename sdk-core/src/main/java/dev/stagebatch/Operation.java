package dev.stagebatch;

import java.util.Optional;

/** One operation of a {@link BatchRequest}. Only {@link BatchRequest.Builder} creates these. */
public interface Operation {
  /** Returns what kind of operation this is. */
  Kind kind();

  /** Returns the key of the resource that this operation applies to. */
  ResourceKey key();

  /** Returns the value as compact JSON, or empty for a delete, a check or an increment. */
  Optional<String> json();

  /** The kinds of operation that {@link BatchRequest.Builder} can add. */
  enum Kind {
    /** Creates the resource, or replaces its whole value. */
    WRITE,
    /** Creates a resource that must not exist yet, or creates it only if it is absent. */
    CREATE,
    /** Writes a resource that must have an expected version, or increments one of its fields. */
    UPDATE,
    /** Deletes the resource if it exists. */
    DELETE,
    /** Requires that the resource has a version or matches a condition, and changes nothing. */
    CHECK
  }
}
