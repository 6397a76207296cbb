/**
 * Decides what a batch does to a store and what a read returns, for every storage and batch size.
 * Start with {@link CommitPlan} for writes, and with {@link ReadRequestExecutor} for reads.
 */
@NullMarked
package dev.stagebatch.store.rules;

import org.jspecify.annotations.NullMarked;
