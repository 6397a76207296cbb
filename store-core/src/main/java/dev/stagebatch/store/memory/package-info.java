/** Storage in the heap, for the mock and for tests. Not public API. */
@NullMarked
package dev.stagebatch.store.memory;

import org.jspecify.annotations.NullMarked;
