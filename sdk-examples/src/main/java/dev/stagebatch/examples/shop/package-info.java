/** A small shop: batches, queries, savepoints and a service to test. */
@NullMarked
package dev.stagebatch.examples.shop;

import org.jspecify.annotations.NullMarked;
