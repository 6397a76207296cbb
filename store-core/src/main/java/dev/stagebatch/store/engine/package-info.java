/** Puts the parts together as a {@code Store}. Not public API. */
@NullMarked
package dev.stagebatch.store.engine;

import org.jspecify.annotations.NullMarked;
