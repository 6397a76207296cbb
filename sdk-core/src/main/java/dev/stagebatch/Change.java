package dev.stagebatch;

import java.util.Optional;

/**
 * The net effect of one commit on one resource. {@link #before} and {@link #after} decode a new
 * copy of the value on each call, and throw {@link ValueMappingException} if decoding fails.
 *
 * @param <T> the class of the values
 */
public interface Change<T> {
  /** Returns the resource's key. */
  ResourceKey key();

  /** Returns the version of the commit. */
  long version();

  /** Returns the commit, including its time and author, without calling the store. */
  Commit commit();

  /** Returns the effect on the resource, which is never {@link Effect#UNCHANGED}. */
  Effect effect();

  /** Returns the value before the commit, or empty if the commit created the resource. */
  Optional<T> before();

  /** Returns the value after the commit, or empty if the commit deleted the resource. */
  Optional<T> after();
}
