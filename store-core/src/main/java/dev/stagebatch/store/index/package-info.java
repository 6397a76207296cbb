/**
 * Indexes and unique keys: their definitions, their entries, and how they are built and cleared.
 */
@NullMarked
package dev.stagebatch.store.index;

import org.jspecify.annotations.NullMarked;
