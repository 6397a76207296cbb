/** Reads by key and by range, and the guards that keep them true. */
@NullMarked
package dev.stagebatch.internal.query;

import org.jspecify.annotations.NullMarked;
