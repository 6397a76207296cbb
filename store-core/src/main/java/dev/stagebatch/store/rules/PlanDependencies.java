package dev.stagebatch.store.rules;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.field.IndexDefinition;

/**
 * Hears what a plan rests on, beside its batch's guards. It stays right while none of that changes.
 */
public interface PlanDependencies {
  /** For a plan that is applied under the lock that it was made under. */
  PlanDependencies NONE = new PlanDependencies() {};

  /** The resource must stay as it is, or absent. */
  default void uses(ResourceKey key) {}

  /** The resource must not be deleted. */
  default void refersTo(ResourceKey target) {}

  /** Nothing must come to refer to the resource. */
  default void removes(ResourceKey key) {}

  /** Nothing must take this value of a unique key. */
  default void claims(IndexDefinition key, byte[] value) {}
}
