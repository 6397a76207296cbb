/** The client's side of history: reads at a version, the feed, followers and undo. */
@NullMarked
package dev.stagebatch.internal.history;

import org.jspecify.annotations.NullMarked;
