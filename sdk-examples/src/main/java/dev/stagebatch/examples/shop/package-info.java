/** A small shop that shows batches, queries, savepoints and testing. Start with {@code Shop}. */
@NullMarked
package dev.stagebatch.examples.shop;

import org.jspecify.annotations.NullMarked;
