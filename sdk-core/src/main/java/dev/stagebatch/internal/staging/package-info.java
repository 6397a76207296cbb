/** Sends a batch in parts. */
@NullMarked
package dev.stagebatch.internal.staging;

import org.jspecify.annotations.NullMarked;
