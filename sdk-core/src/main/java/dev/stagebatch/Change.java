package dev.stagebatch;

import java.util.Optional;

/**
 * What one commit did to one resource, all of its operations taken together. Each call of {@link
 * #before} or {@link #after} gives a fresh copy, or throws {@link ValueMappingException}.
 *
 * @param <T> the class of the values
 */
public interface Change<T> {
  /** Returns the resource's key. */
  ResourceKey key();

  /** Returns the version of the commit. */
  long version();

  /** Returns the commit, with its time and author. That takes no request. */
  Commit commit();

  /** Returns what became of the resource. It is never {@link Effect#UNCHANGED}. */
  Effect effect();

  /** Returns the value before the commit, or nothing if that created the resource. */
  Optional<T> before();

  /** Returns the value after the commit, or nothing if that deleted the resource. */
  Optional<T> after();
}
