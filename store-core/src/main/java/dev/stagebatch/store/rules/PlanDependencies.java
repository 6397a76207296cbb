package dev.stagebatch.store.rules;

import dev.stagebatch.ResourceKey;
import dev.stagebatch.internal.field.IndexDefinition;

/**
 * Records what a {@link CommitPlan} assumes about the store, apart from the batch's read guards
 * (the client's own preconditions). The plan stays valid while all of these assumptions hold.
 */
public interface PlanDependencies {
  /** Records nothing, for a plan that is made and applied without releasing the store's lock. */
  PlanDependencies NONE = new PlanDependencies() {};

  /** Records that the resource must stay unchanged or, if it is absent, stay absent. */
  default void uses(ResourceKey key) {}

  /** Records that no other batch may delete this resource, which the planned batch refers to. */
  default void refersTo(ResourceKey target) {}

  /** Records that no other batch may add a reference to this resource, which the plan deletes. */
  default void removes(ResourceKey key) {}

  /** Records that no other batch may use this value of a unique key. */
  default void claims(IndexDefinition key, byte[] value) {}
}
