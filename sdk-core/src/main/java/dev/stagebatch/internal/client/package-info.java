/** Implements the public API on top of any {@code Store}. Start with {@code StoreClient}. */
@NullMarked
package dev.stagebatch.internal.client;

import org.jspecify.annotations.NullMarked;
