package dev.stagebatch;

import java.util.Optional;

/** One step of a {@link BatchRequest}. Only the builder makes these. */
public interface Operation {
  /** Returns the builder method that made this operation. */
  Kind kind();

  /** Returns the resource that it applies to. */
  ResourceKey key();

  /** Returns the value as compact JSON, or nothing for a delete or a check. */
  Optional<String> json();

  /** The verbs of {@link BatchRequest.Builder}. */
  enum Kind {
    /** Create or replace. */
    WRITE,
    /** Write a resource that must not exist. */
    CREATE,
    /** Write a resource that must have an expected version. */
    UPDATE,
    /** Remove, if present. */
    DELETE,
    /** Require a version, and change nothing. */
    CHECK
  }
}
