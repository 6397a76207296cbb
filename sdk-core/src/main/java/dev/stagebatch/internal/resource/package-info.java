/**
 * One resource: its key, what a write stores, what a read returns, and what an operator can ask
 * about it.
 */
@NullMarked
package dev.stagebatch.internal.resource;

import org.jspecify.annotations.NullMarked;
