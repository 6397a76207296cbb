/** The record of each batch id, which makes a batch land exactly once. */
@NullMarked
package dev.stagebatch.store.ledger;

import org.jspecify.annotations.NullMarked;
