/** The recipes of the manual that are not part of the shop. */
@NullMarked
package dev.stagebatch.examples.recipes;

import org.jspecify.annotations.NullMarked;
