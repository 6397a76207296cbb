/** Holds {@code FanOut}, a recipe from the manual that is not part of the example shop. */
@NullMarked
package dev.stagebatch.examples.recipes;

import org.jspecify.annotations.NullMarked;
