/** Finds what Jackson sees of a user's class, and infers the annotations that the class lacks. */
@NullMarked
package dev.stagebatch.internal.introspection;

import org.jspecify.annotations.NullMarked;
