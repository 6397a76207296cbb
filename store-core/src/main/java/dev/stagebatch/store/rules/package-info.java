/**
 * What a batch does to a store, and what a read returns. The same code serves every storage and
 * size.
 */
@NullMarked
package dev.stagebatch.store.rules;

import org.jspecify.annotations.NullMarked;
