/** What Jackson sees of a user's class, and what it lacks to keep all of it. */
@NullMarked
package dev.stagebatch.internal.shape;

import org.jspecify.annotations.NullMarked;
