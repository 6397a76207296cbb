/**
 * Checks that a store's links, indexes, unique keys and history agree with its resources, and
 * rebuilds what does not.
 */
@NullMarked
package dev.stagebatch.store.verify;

import org.jspecify.annotations.NullMarked;
