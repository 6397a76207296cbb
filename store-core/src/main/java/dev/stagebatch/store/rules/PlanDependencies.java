package dev.stagebatch.store.rules;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.field.IndexDefinition;

/** Records what a plan assumes besides its guards. The plan is valid while all of that holds. */
public interface PlanDependencies {
  /** Records nothing, for a plan that is made and applied without releasing the store's lock. */
  PlanDependencies NONE = new PlanDependencies() {};

  /** Records that the resource must stay unchanged or, if it is absent, stay absent. */
  default void uses(ResourceKey key) {}

  /** Records that the target of a reference must not be deleted. */
  default void refersTo(ResourceKey target) {}

  /** Records that no other batch may add a reference to this resource, which the plan deletes. */
  default void removes(ResourceKey key) {}

  /** Records that no other batch may use this value of a unique key. */
  default void claims(IndexDefinition key, byte[] value) {}
}
