package dev.stagebatch;

import java.util.Optional;

/** One step of a {@link BatchRequest}. Only the builder makes these. */
public interface Operation {
  /** Returns what kind of operation this is. */
  Kind kind();

  /** Returns the resource that it applies to. */
  ResourceKey key();

  /** Returns the value as compact JSON, or nothing for an operation that writes no whole value. */
  Optional<String> json();

  /** The verbs of {@link BatchRequest.Builder}. */
  enum Kind {
    /** Create or replace. */
    WRITE,
    /** Write a resource that must not exist. */
    CREATE,
    /** Write a resource that must have an expected version or, without a value, increment. */
    UPDATE,
    /** Remove, if present. */
    DELETE,
    /** Require a version or a condition, and change nothing. */
    CHECK
  }
}
