/** Waits for the end of a batch, and gives its result to the caller. */
@NullMarked
package dev.stagebatch.internal.result;

import org.jspecify.annotations.NullMarked;
