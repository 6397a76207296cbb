/** The messages about a store's commits and their changes. */
@NullMarked
package dev.stagebatch.internal.feed;

import org.jspecify.annotations.NullMarked;
