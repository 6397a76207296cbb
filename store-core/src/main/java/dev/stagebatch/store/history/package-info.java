/** Writes, reads and expires the history of commits. Start with {@link RowHistory}. */
@NullMarked
package dev.stagebatch.store.history;

import org.jspecify.annotations.NullMarked;
