/**
 * The ordered key-value map that each database implements, with buffers and caches on top of it.
 * This package has no business rules and is not public API. Start with {@link Storage}.
 */
@NullMarked
package dev.stagebatch.store.storage;

import org.jspecify.annotations.NullMarked;
