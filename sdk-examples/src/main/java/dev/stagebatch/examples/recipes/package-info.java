/** Holds the recipes from the manual that are not part of the example shop. */
@NullMarked
package dev.stagebatch.examples.recipes;

import org.jspecify.annotations.NullMarked;
