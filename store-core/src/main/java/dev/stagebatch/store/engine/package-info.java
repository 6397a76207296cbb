/**
 * Assembles the other packages into an implementation of {@code Store}. Start with {@link Engine}.
 * This package is not public API.
 */
@NullMarked
package dev.stagebatch.store.engine;

import org.jspecify.annotations.NullMarked;
