/**
 * Finds what Jackson sees of a user's class, and infers the annotations that the class lacks. Start
 * with {@link InferredAnnotations}.
 */
@NullMarked
package dev.stagebatch.internal.introspection;

import org.jspecify.annotations.NullMarked;
