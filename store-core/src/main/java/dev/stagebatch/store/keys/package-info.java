/** Builds, decodes and iterates over the keys of a storage. Start with {@link Table}. */
@NullMarked
package dev.stagebatch.store.keys;

import org.jspecify.annotations.NullMarked;
