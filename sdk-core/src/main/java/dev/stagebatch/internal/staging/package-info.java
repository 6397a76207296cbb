/** Sends batches of any size, and follows them to their outcome. Not public API. */
@NullMarked
package dev.stagebatch.internal.staging;

import org.jspecify.annotations.NullMarked;
