/**
 * Runs write transactions under a store's lock, and commits waiting batches together in one
 * transaction. Start with {@link CommitQueue}.
 */
@NullMarked
package dev.stagebatch.store.commit;

import org.jspecify.annotations.NullMarked;
