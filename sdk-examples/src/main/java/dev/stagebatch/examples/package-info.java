/** The README's example and the demo. */
@NullMarked
package dev.stagebatch.examples;

import org.jspecify.annotations.NullMarked;
