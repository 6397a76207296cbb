/** Holds {@code Profile}, a value that needs more than a plain record. */
@NullMarked
package dev.stagebatch.examples.values;

import org.jspecify.annotations.NullMarked;
