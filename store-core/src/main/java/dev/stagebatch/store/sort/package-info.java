/** Sorting in bounded memory, so that one set of rules serves batches of any size. */
@NullMarked
package dev.stagebatch.store.sort;

import org.jspecify.annotations.NullMarked;
