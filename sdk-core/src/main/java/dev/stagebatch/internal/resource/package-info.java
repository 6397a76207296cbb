/** One resource: its key, what a write stores, and what a read finds. */
@NullMarked
package dev.stagebatch.internal.resource;

import org.jspecify.annotations.NullMarked;
