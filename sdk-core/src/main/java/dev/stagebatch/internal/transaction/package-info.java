/**
 * Runs transaction blocks, with buffered writes, consistent reads and fair retries. Start with
 * {@code BlockRunner}, and then read {@code TransactionAttempt}.
 */
@NullMarked
package dev.stagebatch.internal.transaction;

import org.jspecify.annotations.NullMarked;
