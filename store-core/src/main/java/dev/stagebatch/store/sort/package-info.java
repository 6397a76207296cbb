/** Sorts in bounded memory, for batches of any size. Start with {@link ExternalSorter}. */
@NullMarked
package dev.stagebatch.store.sort;

import org.jspecify.annotations.NullMarked;
