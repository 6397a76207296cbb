/**
 * Maps resources, references, batches and tasks to storage entries, in the same way on every
 * database. Tests check the exact bytes. Times are epoch milliseconds. Start with {@link
 * RowReader}.
 */
@NullMarked
package dev.stagebatch.store.layout;

import org.jspecify.annotations.NullMarked;
