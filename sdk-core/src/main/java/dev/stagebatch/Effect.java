package dev.stagebatch;

/** What one operation did to its resource. */
public enum Effect {
  /** The resource did not exist and was created. */
  CREATED,
  /** The resource's value or references changed. */
  UPDATED,
  /** The resource existed and was deleted. */
  DELETED,
  /** Nothing changed, as with a check, an identical write or a delete of an absent resource. */
  UNCHANGED
}
