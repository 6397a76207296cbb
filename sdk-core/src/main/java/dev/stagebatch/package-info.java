/**
 * The client API of Stagebatch: batches, transactions, queries and history over a remote store.
 * Start with {@link dev.stagebatch.MyClient}, and map your classes with {@link
 * dev.stagebatch.ResourceType}.
 */
@NullMarked
package dev.stagebatch;

import org.jspecify.annotations.NullMarked;
