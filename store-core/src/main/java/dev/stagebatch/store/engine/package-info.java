/** Runs the rules on a storage: exactly once, in groups, staged and scheduled. Not public API. */
@NullMarked
package dev.stagebatch.store.engine;

import org.jspecify.annotations.NullMarked;
