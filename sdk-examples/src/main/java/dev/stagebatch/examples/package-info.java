/** The README's example and the demo. Start with {@code FirstExample}. */
@NullMarked
package dev.stagebatch.examples;

import org.jspecify.annotations.NullMarked;
