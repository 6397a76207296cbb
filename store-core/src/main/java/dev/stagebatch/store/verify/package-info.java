/**
 * Checks that a store's reference entries, indexes, unique keys and history agree with its
 * resources, and repairs them where they do not. Start with {@link StoreVerifier}.
 */
@NullMarked
package dev.stagebatch.store.verify;

import org.jspecify.annotations.NullMarked;
