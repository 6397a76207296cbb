package dev.stagebatch;

/** What one operation did to its resource. */
public enum Effect {
  /** The resource was absent and now exists. */
  CREATED,
  /** Its value or its references were replaced by different ones. */
  UPDATED,
  /** It existed and is now absent. */
  DELETED,
  /** Nothing: a write of the same content, a delete of an absent resource, or a check. */
  UNCHANGED
}
