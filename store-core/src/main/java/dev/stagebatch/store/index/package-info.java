/** Registers, maintains, builds and clears indexes and unique keys. Start with {@link Index}. */
@NullMarked
package dev.stagebatch.store.index;

import org.jspecify.annotations.NullMarked;
